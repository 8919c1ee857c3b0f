//! Times the `pareto_front` crate on rows in memory, and prints JSON for `scripts/race.py`.

mod shared;

use std::time::Instant;

const RUNS: usize = 5;

fn main() {
    let rows = shared::row_major(&shared::columns());
    let mut front = Vec::new();
    let [one_thread, all_threads] = [1, shared::cores()].map(|threads| {
        let mut times = [(); RUNS].map(|()| {
            let started = Instant::now();
            front = shared::peer_skyline(&rows, threads);
            started.elapsed()
        });
        times.sort_unstable();
        times[RUNS / 2].as_secs_f64()
    });
    println!(
        r#"{{"one_thread":{one_thread},"all_threads":{all_threads},"size":{},"rows":{front:?}}}"#,
        front.len()
    );
}
