//! Something that happens once, and the work that waits for it.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use crate::device::lock;

type Action = Box<dyn FnOnce() + Send>;

#[derive(Default)]
pub(crate) struct Event {
    happened: AtomicBool,
    waiting: Mutex<Vec<Action>>,
    signalled: Condvar,
}

impl Event {
    pub fn has_happened(&self) -> bool {
        self.happened.load(Ordering::Acquire)
    }

    pub fn signal(&self) {
        let actions = {
            let mut waiting = lock(&self.waiting);
            self.happened.store(true, Ordering::Release);
            std::mem::take(&mut *waiting)
        };
        self.signalled.notify_all();
        actions.into_iter().for_each(|action| action());
    }

    pub fn wait(&self) {
        let waited = self.signalled.wait_while(lock(&self.waiting), |_| !self.has_happened());
        drop(waited.unwrap_or_else(PoisonError::into_inner));
    }

    /// Calls `action` once all `events` have happened, on the thread that signals the last.
    pub fn after_all(events: Vec<Arc<Event>>, action: impl FnOnce() + Send + 'static) {
        let countdown = Arc::new((AtomicUsize::new(events.len() + 1), Mutex::new(Some(action))));
        let count_one = move || {
            if countdown.0.fetch_sub(1, Ordering::AcqRel) == 1 {
                let action = lock(&countdown.1).take();
                action.into_iter().for_each(|action| action());
            }
        };
        for event in events {
            let mut waiting = lock(&event.waiting);
            if event.has_happened() {
                count_one();
            } else {
                waiting.push(Box::new(count_one.clone()));
            }
        }
        count_one();
    }
}
