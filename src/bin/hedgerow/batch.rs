//! Works on many items at once, and delivers what each yields in the order of the items.
//!
//! Each item has a bounded channel of its own, and those channels wait in a bounded queue. A worker
//! that gets too far ahead blocks, so memory depends on neither the number of items nor how much
//! they yield. The first item in the queue always has a worker, so nothing deadlocks.

use std::io;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::mpsc::sync_channel;
use std::thread;

/// Items that may be finished or under way ahead of the one being delivered.
const ITEMS_AHEAD: usize = 512;

/// Events that each of those may hold.
const EVENTS_AHEAD: usize = 128;

/// Takes an event, or breaks if no more are wanted.
pub(crate) type Emit<'a, E> = dyn FnMut(E) -> ControlFlow<()> + 'a;

/// Runs `work` on each item, with up to `threads` threads, and passes its events to `deliver` on
/// this one. The first error from `deliver` ends the run. One thread or one item starts no thread.
pub(crate) fn run<T: Sync, E: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T, &mut Emit<'_, E>) + Sync,
    mut deliver: impl FnMut(&T, E) -> io::Result<()>,
) -> io::Result<()> {
    let threads = threads.min(items.len());
    if threads <= 1 {
        return items.iter().try_for_each(|item| {
            let mut outcome = Ok(());
            work(item, &mut |event| {
                if outcome.is_ok() {
                    outcome = deliver(item, event);
                }
                proceed(&outcome)
            });
            outcome
        });
    }
    let (enqueue, queue) = sync_channel(ITEMS_AHEAD);
    let pending = Mutex::new(items.iter());
    thread::scope(|scope| {
        // Owned here, so that an early return hangs up on the workers before waiting for them.
        let queue = queue;
        for enqueue in vec![enqueue; threads] {
            let (pending, work) = (&pending, &work);
            let claim = move || {
                // The lock is held until the channel is queued, which keeps the queue in order.
                let mut pending = pending.lock().ok()?;
                let item = pending.next()?;
                let (sender, events) = sync_channel(EVENTS_AHEAD);
                enqueue.send((item, events)).ok()?;
                Some((item, sender))
            };
            thread::Builder::new().spawn_scoped(scope, move || {
                while let Some((item, sender)) = claim() {
                    work(item, &mut |event| proceed(&sender.send(Box::new(event))));
                }
            })?;
        }
        queue.into_iter().try_for_each(|(item, events)| {
            events
                .into_iter()
                .try_for_each(|event| deliver(item, *event))
        })
    })
}

fn proceed<E>(outcome: &Result<(), E>) -> ControlFlow<()> {
    if outcome.is_ok() {
        ControlFlow::Continue(())
    } else {
        ControlFlow::Break(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count_to(&limit: &usize, emit: &mut Emit<'_, usize>) {
        let _ = (0..limit).try_for_each(emit);
    }

    #[test]
    fn events_arrive_in_the_order_of_their_items() {
        let items: Vec<_> = (0..2 * ITEMS_AHEAD)
            .map(|n| n * 37 % (3 * EVENTS_AHEAD))
            .collect();
        let wanted: Vec<_> = items.iter().flat_map(|&limit| 0..limit).collect();
        for threads in [1, 4] {
            let mut seen = Vec::new();
            let deliver = |_: &usize, event| {
                seen.push(event);
                Ok(())
            };
            run(&items, threads, count_to, deliver).unwrap();
            assert!(seen == wanted, "on {threads} threads");
        }
    }

    #[test]
    fn a_failure_to_deliver_stops_endless_work() {
        for threads in [1, 4] {
            let deliver = |_: &usize, _| Err(io::Error::other("full"));
            let outcome = run(&[usize::MAX; 8], threads, count_to, deliver);
            assert_eq!(outcome.unwrap_err().to_string(), "full");
        }
    }
}
