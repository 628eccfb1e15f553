//! Work that is partly parallel and partly in order.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::Result;

/// Makes `n_parts` on all threads, and gives each to `take` on this one, in order and while later
/// ones are still being made. So the serial work costs no time until it is this thread's whole share.
///
/// `make` gets a thread's `scratch` memory and the part's number. It must not start parallel work.
pub fn in_order<Scratch, Part: Send + Sync>(
    n_parts: usize,
    scratch: impl Fn() -> Scratch + Sync,
    make: impl Fn(&mut Scratch, usize) -> Part + Sync,
    mut take: impl FnMut(&Part) -> Result<()>,
) -> Result<()> {
    let parts = Vec::from_iter((0..n_parts).map(|_| OnceLock::new()));
    let next = AtomicUsize::new(0);
    let make_next = |scratch: &mut Scratch| {
        let index = next.fetch_add(1, Relaxed);
        let part = parts.get(index);
        part.map(|part| part.get_or_init(|| make(scratch, index)))
    };
    rayon::in_place_scope(|scope| {
        for _ in 1..rayon::current_num_threads().min(n_parts) {
            scope.spawn(|_| {
                let scratch = &mut scratch();
                while make_next(scratch).is_some() {}
            });
        }
        let scratch = &mut scratch();
        let taken = parts.iter().enumerate().try_for_each(|(index, part)| {
            while part.get().is_none() && make_next(scratch).is_some() {}
            take(part.get_or_init(|| make(scratch, index)))
        });
        next.store(n_parts, Relaxed);
        taken
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn parts_come_in_order_until_one_is_refused() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build();
        let mut taken = Vec::new();
        let take = |&square: &usize| {
            taken.push(square);
            (square < 100).then_some(()).ok_or(Error::Cancelled)
        };
        let outcome = (pool.unwrap()).install(|| in_order(500, || (), |(), i| i * i, take));
        assert!(matches!(outcome, Err(Error::Cancelled)));
        assert_eq!(taken, [0, 1, 4, 9, 16, 25, 36, 49, 64, 81, 100]);
    }
}
