//! Holds back Ctrl-C and its kin while files are being written, so that no draft is left behind.

use std::sync::Mutex;

static WRITING: Mutex<()> = Mutex::new(());

/// Ends the process from any thread, as soon as no file is being written.
#[allow(unsafe_code, reason = "`exit` would tear libraries down under the threads that are in them")]
pub fn exit_between_writes() -> ! {
    let _writing = WRITING.lock();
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

    use libc::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ, c_int, sighandler_t};

    static PENDING: AtomicI32 = AtomicI32::new(0);

    extern "C" fn remember(signal: c_int) {
        // Passing the limit on file size also fails the write, which makes the better message.
        if signal != SIGXFSZ {
            PENDING.store(signal, SeqCst);
        }
    }

    // SAFETY: the handlers are `remember`, which only stores to an atomic, and those that were there before. This
    // program sets no others, so they are the default or "ignore", and have no flags to lose.
    let set = |signal: c_int, handler: sighandler_t| unsafe { libc::signal(signal, handler) };
    let _writing = WRITING.lock();
    let handler = remember as extern "C" fn(c_int) as sighandler_t;
    let before = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXFSZ].map(|signal| (signal, set(signal, handler)));
    let result = work();
    for (signal, handler) in before {
        set(signal, handler);
    }
    if let signal @ 1.. = PENDING.swap(0, SeqCst) {
        // SAFETY: raising a signal touches no memory. One that was ignored before is ignored now.
        unsafe { libc::raise(signal) };
    }
    result
}

/// Runs `work`.
#[cfg(not(unix))]
pub fn deferred<R>(work: impl FnOnce() -> R) -> R {
    let _writing = WRITING.lock();
    work()
}
