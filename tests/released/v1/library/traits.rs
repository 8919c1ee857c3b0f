//! The traits of every type, automatic ones included. This file has only to compile.

use skysift::{
    ArrayColumn, ColumnInfo, ColumnType, ComboSearch, Combos, Count, Cube, Dominator, Error,
    ErrorKind, Explanation, Family, Field, Groups, Ingest, Missing, Progress, Query, ReadOptions,
    Report, Resources, Rows, Sets, Signature, Skyline, Store, StoreInfo, Subspace, Swap, Table,
    Value, Verdict,
};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

macro_rules! implements {
    ($($kind:ty: $($bound:path),+;)*) => {$(
        const _: fn() = || {
            fn check<T: 'static $(+ $bound)+>() {}
            check::<$kind>();
        };
    )*};
}

implements! {
    ArrayColumn: Clone, Debug, Send, Sync, Unpin;
    ColumnInfo: Clone, Debug, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    ColumnType: Copy, Debug, Display, Eq, Hash, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    ComboSearch: Debug, Iterator, Send, Unpin;
    Combos: Clone, Debug, Send, Sync, Unpin;
    Count: Clone, Debug, Default, Display, Ord, Hash, From<u64>, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Cube: Debug, Send, Sync, Unpin;
    Dominator: Clone, Debug, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Error: std::error::Error, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    ErrorKind: Copy, Debug, Eq, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Explanation: Clone, Debug, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Family: Clone, Debug, Eq, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Field: Clone, Debug, Eq, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Groups: Clone, Debug, Send, Sync, Unpin;
    Ingest: Clone, Debug, Default, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Missing: Copy, Debug, Default, Eq, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Progress: Copy, Debug, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Query: Clone, Debug, Default, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    ReadOptions: Clone, Debug, Default, Eq, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Report: Clone, Debug, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Resources: Clone, Debug, Default, Send, Sync, Unpin;
    Rows: Clone, Debug, Default, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Sets: Debug, Iterator, Send, Unpin, UnwindSafe, RefUnwindSafe;
    Sets<Family>: Debug, Iterator, Send, Unpin, UnwindSafe, RefUnwindSafe;
    Signature: Clone, Debug, Eq, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Skyline: Clone, Debug, Send, Sync, Unpin;
    Store: Clone, Debug, Send, Sync, Unpin;
    StoreInfo: Clone, Debug, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Subspace: Clone, Debug, Display, Eq, Hash, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Swap: Copy, Debug, Eq, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Table: Clone, Debug, Send, Sync, Unpin;
    Value<'static>: Copy, Debug, Display, PartialEq, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
    Verdict: Clone, Debug, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe;
}
