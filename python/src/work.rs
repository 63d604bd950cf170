//! Runs the drivers without the GIL, and lets Python interrupt and follow them.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use splitgen::__private::run_time::Monitor;

/// So many instructions take a few milliseconds, which is too short to be worth a thread.
const SHORT: f64 = 1e7;
const BETWEEN_LOOKS: Duration = Duration::from_millis(40);

/// The formula compiler recurses, and the stack of a Python thread may be small.
pub fn on_deep_stack<R: Send>(py: Python, job: impl FnOnce() -> R + Send) -> R {
    py.detach(|| {
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new()
                .stack_size(64 << 20)
                .spawn_scoped(scope, job);
            thread
                .expect("a thread starts")
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}

/// The threads of this process. A fork has none of its parent's, so it starts its own.
pub fn pool(_: Python) -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let mut pool = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    let process = std::process::id();
    match *pool {
        Some((owner, pool)) if owner == process => Ok(pool),
        _ => {
            let new = ThreadPoolBuilder::new()
                .build()
                .map_err(|error| PyOSError::new_err(error.to_string()))?;
            Ok(pool.insert((process, Box::leak(Box::new(new)))).1)
        }
    }
}

/// Does a `job` of about so many instructions. A long one runs on another thread, while this one handles Python's
/// signals and tells `progress` the steps so far. If either raises, `monitor` stops the job.
pub fn run<R: Send>(
    py: Python,
    instructions: f64,
    monitor: &Arc<Monitor>,
    progress: Option<&Bound<PyAny>>,
    job: impl FnOnce() -> R + Send,
) -> PyResult<R> {
    if instructions < SHORT {
        return Ok(py.detach(job));
    }
    monitor.steps.store(0, Relaxed);
    let progress = progress.map(|progress| progress.clone().unbind());
    let look = |py: Python| {
        py.check_signals()?;
        progress
            .iter()
            .try_for_each(|progress| progress.call1(py, (monitor.steps.load(Relaxed),)).map(drop))
    };
    py.detach(|| {
        std::thread::scope(|scope| {
            // The sender is dropped when the job ends, also by a panic.
            let (running, has_ended) = std::sync::mpsc::channel::<()>();
            let thread = scope.spawn(move || {
                let _running = running;
                job()
            });
            let mut looked = Ok(());
            while looked.is_ok()
                && has_ended.recv_timeout(BETWEEN_LOOKS)
                    == Err(std::sync::mpsc::RecvTimeoutError::Timeout)
            {
                looked = Python::attach(look);
            }
            monitor.is_cancelled.store(looked.is_err(), Relaxed);
            let result = thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            monitor.is_cancelled.store(false, Relaxed);
            looked.map(|()| result)
        })
    })
}
