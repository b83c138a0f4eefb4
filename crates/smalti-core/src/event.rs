//! Something that happens once, and the work that waits for it.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use crate::device::lock;

type Callback = Box<dyn FnOnce() + Send>;

#[derive(Default)]
pub(crate) struct Event {
    is_signalled: AtomicBool,
    waiting: Mutex<Vec<Callback>>,
    signalled: Condvar,
}

impl Event {
    pub fn is_signalled(&self) -> bool {
        self.is_signalled.load(Ordering::Acquire)
    }

    pub fn signal(&self) {
        let callbacks = {
            let mut waiting = lock(&self.waiting);
            self.is_signalled.store(true, Ordering::Release);
            std::mem::take(&mut *waiting)
        };
        self.signalled.notify_all();
        callbacks.into_iter().for_each(|callback| callback());
    }

    pub fn wait(&self) {
        let waited = self.signalled.wait_while(lock(&self.waiting), |_| !self.is_signalled());
        drop(waited.unwrap_or_else(PoisonError::into_inner));
    }

    /// Calls `callback` once all `events` are signalled, on the thread that signals the last.
    pub fn after_all(events: Vec<Arc<Event>>, callback: impl FnOnce() + Send + 'static) {
        let countdown = Arc::new((AtomicUsize::new(events.len() + 1), Mutex::new(Some(callback))));
        let count_one = move || {
            if countdown.0.fetch_sub(1, Ordering::AcqRel) == 1 {
                let callback = lock(&countdown.1).take();
                callback.into_iter().for_each(|callback| callback());
            }
        };
        for event in events {
            let mut waiting = lock(&event.waiting);
            if event.is_signalled() {
                count_one();
            } else {
                waiting.push(Box::new(count_one.clone()));
            }
        }
        count_one();
    }
}
