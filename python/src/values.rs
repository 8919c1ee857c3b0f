//! Cells as Python objects.

use arrow_array::cast::AsArray;
use arrow_array::{Array, types::*};
use arrow_schema::{DataType, TimeUnit};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use skysift::Value;

/// Python's times end at microseconds, so finer ones are rounded down.
pub fn to_python<'py>(py: Python<'py>, value: Value<'_>) -> PyResult<Bound<'py, PyAny>> {
    let since_epoch = |days: i64, nanos: i128, utc: bool| {
        let module = py.import("datetime")?;
        let zone = if utc { Some(module.getattr("timezone")?.getattr("utc")?) } else { None };
        let epoch = module.call_method1("datetime", (1970, 1, 1, 0, 0, 0, 0, zone))?;
        epoch.add(module.call_method1("timedelta", (days, 0, nanos.div_euclid(1000)))?)
    };
    match value {
        Value::Missing => Ok(py.None().into_bound(py)),
        Value::Boolean(value) => value.into_bound_py_any(py),
        Value::Integer(digits) | Value::Decimal { digits, scale: 0 } => {
            digits.into_bound_py_any(py)
        }
        Value::Float(_) | Value::Float32(_) => value.as_f64().into_bound_py_any(py),
        Value::Decimal { .. } => {
            py.import("decimal")?.call_method1("Decimal", (value.to_string(),))
        }
        Value::Date(days) => since_epoch(days, 0, false)?.call_method0("date"),
        Value::Time(nanos) => since_epoch(0, nanos.into(), false)?.call_method0("time"),
        Value::Timestamp { nanos, utc } => since_epoch(0, nanos, utc),
        Value::Duration(nanos) => {
            py.import("datetime")?.call_method1("timedelta", (0, 0, nanos.div_euclid(1000)))
        }
        _ => value.to_string().into_bound_py_any(py),
    }
}

/// A cell of an array of one of the types that answers have.
pub fn cell(array: &dyn Array, row: usize) -> Value<'_> {
    fn get<T: ArrowPrimitiveType>(array: &dyn Array, row: usize) -> T::Native {
        array.as_primitive::<T>().value(row)
    }
    match array.data_type() {
        _ if array.is_null(row) => Value::Missing,
        DataType::Boolean => Value::Boolean(array.as_boolean().value(row)),
        DataType::Utf8 => Value::Text(array.as_string::<i32>().value(row)),
        DataType::Int64 => Value::Integer(get::<Int64Type>(array, row).into()),
        DataType::UInt64 => Value::Integer(get::<UInt64Type>(array, row).into()),
        DataType::Float32 => Value::Float32(get::<Float32Type>(array, row)),
        DataType::Float64 => Value::Float(get::<Float64Type>(array, row)),
        DataType::Date32 => Value::Date(get::<Date32Type>(array, row).into()),
        DataType::Duration(_) => Value::Duration(get::<DurationNanosecondType>(array, row).into()),
        DataType::Time64(_) => Value::Time(get::<Time64NanosecondType>(array, row)),
        DataType::Decimal128(_, scale) => Value::Decimal {
            digits: get::<Decimal128Type>(array, row),
            scale: scale.unsigned_abs().into(),
        },
        DataType::Timestamp(unit, zone) => {
            let nanos = match unit {
                TimeUnit::Nanosecond => get::<TimestampNanosecondType>(array, row).into(),
                _ => i128::from(get::<TimestampMicrosecondType>(array, row)) * 1000,
            };
            Value::Timestamp { nanos, utc: zone.is_some() }
        }
        _ => Value::Missing,
    }
}
