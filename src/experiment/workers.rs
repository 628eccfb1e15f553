//! Independent jobs, side by side.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use crate::{Error, Result};

/// Does the jobs on as many threads as the current rayon pool has, and hands each result to
/// `receive` on this thread as it comes. The first error stops all.
///
/// Each worker has a pool of its own. In a shared one, a job that waits for its inner tasks would
/// steal whole other jobs, and so hold their memory and count their time.
pub fn for_each<Job: Sync, Done: Send>(
    jobs: &[Job],
    work: impl Fn(&Job) -> Result<Done> + Sync,
    mut receive: impl FnMut(Done) -> Result<()>,
) -> Result<()> {
    let n_threads = rayon::current_num_threads();
    let n_workers = n_threads.min(jobs.len());
    let (next, work) = (&AtomicUsize::new(0), &work);
    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for _ in 0..n_workers {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(n_threads / n_workers)
                .build()
                .map_err(|cause| Error::Limit(format!("a thread could not be started: {cause}")))?;
            let sender = sender.clone();
            scope.spawn(move || {
                while let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed))
                    && sender.send(pool.install(|| work(job))).is_ok()
                {}
            });
        }
        drop(sender);
        results.into_iter().try_for_each(|done| receive(done?))
    })
}
