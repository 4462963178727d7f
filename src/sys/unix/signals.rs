//! Ctrl-C and its kin as a flag.

use std::sync::{Arc, OnceLock, atomic::AtomicBool};

use signal_hook::consts;

/// A flag that SIGINT, SIGTERM, SIGHUP and SIGQUIT set in place of ending the process, from the first call
/// on. The caller must watch it.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    let install = || {
        let flag = Arc::new(AtomicBool::new(false));
        let signals = [consts::SIGINT, consts::SIGTERM, consts::SIGHUP, consts::SIGQUIT];
        for signal in signals.into_iter().filter(|&signal| !is_ignored_hang_up(signal)) {
            // Without the handler the signal ends the process, which every command survives.
            let _ = signal_hook::flag::register(signal, Arc::clone(&flag));
        }
        flag
    };
    Arc::clone(FLAG.get_or_init(install))
}

/// `nohup` starts a program with the hang-up ignored, and a handler would undo that.
#[allow(unsafe_code)]
fn is_ignored_hang_up(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    signal == consts::SIGHUP
        && unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action) == 0
                && action.sa_sigaction == libc::SIG_IGN
        }
}
