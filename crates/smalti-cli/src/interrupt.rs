//! Holds back Ctrl-C and its kin while files are being written, so that no draft is left behind.

use std::sync::Mutex;

static WRITING: Mutex<()> = Mutex::new(());

/// Ends the process from any thread, as soon as no file is being written.
pub fn exit_between_writes() -> ! {
    let _writing = WRITING.lock();
    exit_now()
}

/// Ends the process from any thread, with status 1.
#[allow(unsafe_code, reason = "`exit` would tear libraries down under the threads that are in them")]
pub fn exit_now() -> ! {
    // SAFETY: it runs no code of this process.
    #[cfg(unix)]
    unsafe {
        libc::_exit(1)
    }
    #[cfg(not(unix))]
    std::process::exit(1)
}

/// Runs `work`. A signal that would have ended the process meanwhile does so afterwards.
#[cfg(unix)]
#[allow(unsafe_code, reason = "signals are a foreign interface")]
pub fn deferred<R>(work: impl FnOnce() -> R) -> R {
    use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

    use libc::{SA_RESTART, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ, c_int, sighandler_t};

    static PENDING: AtomicI32 = AtomicI32::new(0);

    extern "C" fn remember(signal: c_int) {
        // Passing the limit on file size also fails the write, which makes the better message.
        if signal != SIGXFSZ {
            PENDING.store(signal, SeqCst);
        }
    }

    let _writing = WRITING.lock();
    let handler = remember as extern "C" fn(c_int) as sighandler_t;
    let ours = action(handler, SA_RESTART);
    // SAFETY: `remember` takes one argument, as these flags say, and only stores to an atomic.
    let before = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXFSZ].map(|signal| (signal, unsafe { swap(signal, &ours) }));
    let result = work();
    for (signal, theirs) in before {
        // SAFETY: it was in place before. A host such as Python has handlers of its own, which need their flags back.
        unsafe { swap(signal, &theirs) };
    }
    if let signal @ 1.. = PENDING.swap(0, SeqCst) {
        // SAFETY: raising a signal touches no memory. One that was ignored before is ignored now.
        unsafe { libc::raise(signal) };
    }
    result
}

#[cfg(unix)]
#[allow(unsafe_code, reason = "signals are a foreign interface")]
fn action(handler: libc::sighandler_t, flags: libc::c_int) -> libc::sigaction {
    // SAFETY: all zeros are the default action, with no signal blocked.
    let mut action: libc::sigaction = unsafe { std::mem::zeroed() };
    action.sa_sigaction = handler;
    action.sa_flags = flags;
    action
}

/// Returns the action that was replaced.
///
/// # Safety
/// The handler fits its flags, and may run at any moment.
#[cfg(unix)]
#[allow(unsafe_code, reason = "signals are a foreign interface")]
unsafe fn swap(signal: libc::c_int, new: &libc::sigaction) -> libc::sigaction {
    let mut old = action(libc::SIG_DFL, 0);
    // SAFETY: both pointers come from references; the rest is the caller's promise.
    unsafe { libc::sigaction(signal, new, &mut old) };
    old
}

/// Runs `work`.
#[cfg(not(unix))]
pub fn deferred<R>(work: impl FnOnce() -> R) -> R {
    let _writing = WRITING.lock();
    work()
}

#[cfg(all(test, unix))]
#[allow(unsafe_code, reason = "signals are a foreign interface")]
mod tests {
    use libc::{SA_RESTART, SA_SIGINFO, SIGHUP, c_int, c_void, sighandler_t, siginfo_t};

    use super::*;

    #[test]
    fn a_hosts_handler_gets_its_flags_back() {
        extern "C" fn host(_: c_int, _: *mut siginfo_t, _: *mut c_void) {}
        let handler = host as extern "C" fn(_, _, _) as sighandler_t;
        let writing = WRITING.lock();
        // SAFETY: the handler takes three arguments, and does nothing.
        let first = unsafe { swap(SIGHUP, &action(handler, SA_SIGINFO)) };
        drop(writing);
        deferred(|| ());
        let _writing = WRITING.lock();
        // SAFETY: it was in place before.
        let left = unsafe { swap(SIGHUP, &first) };
        assert_eq!((left.sa_sigaction, left.sa_flags & (SA_SIGINFO | SA_RESTART)), (handler, SA_SIGINFO));
    }
}
