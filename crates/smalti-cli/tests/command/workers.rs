//! Models that hang or take too much memory, and processes that are killed.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::batches::{column, model, rows};
use crate::folder::{Folder, SMALTI, signal};

/// A model that cannot be read until someone writes it.
fn make_pipe(folder: &Folder, name: &str) {
    assert!(Command::new("mkfifo").arg(folder.path(name)).status().unwrap().success());
}

/// Opens the pipe, which waits until a worker reads it.
fn meet_worker(folder: &Folder, name: &str) -> File {
    File::options().write(true).open(folder.path(name)).unwrap()
}

fn children(parent: u32) -> Vec<u32> {
    let status = |process: u32| fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let processes = fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    processes.filter(|&process| status(process).contains(&format!("\nPPid:\t{parent}\n"))).collect()
}

fn wait_for_end(process: u32) {
    let is_running = |status: String| !status.contains("\nState:\tZ") || !status.contains("\nThreads:\t1\n");
    while fs::read_to_string(format!("/proc/{process}/status")).is_ok_and(is_running) {
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[test]
fn a_model_that_hangs_fails_alone() {
    let folder = Folder::new();
    make_pipe(&folder, "stuck.obj");
    let output = folder.run("render stuck.obj box.obj --size 8 --workers 1 --timeout 5 --report report.jsonl");
    assert_eq!(String::from_utf8(output.stderr).unwrap(), "error: stuck.obj: it took over 5 s, the --timeout\n");
    assert_eq!(column(&rows(&folder), "status"), ["timeout", "ok"]);
}

#[test]
fn a_model_past_the_memory_budget_fails_alone() {
    let folder = Folder::new();
    // It is read for as long as there is memory.
    std::os::unix::fs::symlink("/dev/urandom", folder.path("endless.stl")).unwrap();
    let output =
        folder.run("render endless.stl box.obj --size 8 --workers 2 --memory-budget 100M --report report.jsonl");
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(message, "error: endless.stl: it needs over 100 MiB, the --memory-budget\n");
    assert_eq!(column(&rows(&folder), "status"), ["out_of_memory", "ok"]);
}

#[test]
fn models_that_fit_only_one_at_a_time_are_all_drawn() {
    let folder = Folder::new();
    let names = ["0.obj", "1.obj"];
    names.iter().for_each(|name| make_pipe(&folder, name));
    let arguments = "render 0.obj 1.obj --size 8 --workers 2 --memory-budget 150M --report report.jsonl";
    let child = folder.command(arguments).stdout(Stdio::null()).spawn().unwrap();
    let text = model(1) + &format!("#{}\n", " ".repeat(1 << 10)).repeat(80 << 10);
    let mut pipes = names.map(|name| meet_worker(&folder, name));
    let workers = children(child.id());
    // Neither worker sees the end of its model, so both hold 80 MiB until one is ended.
    pipes.iter_mut().for_each(|pipe| drop(pipe.write_all(text.as_bytes())));
    while workers.iter().all(|worker| children(child.id()).contains(worker)) {
        std::thread::sleep(Duration::from_millis(5));
    }
    let put_off = pipes.iter_mut().position(|pipe| pipe.write_all(b"\n").is_err()).unwrap();
    drop(pipes);
    meet_worker(&folder, names[put_off]).write_all(text.as_bytes()).unwrap();
    assert!(child.wait_with_output().unwrap().status.success());
    assert_eq!(column(&rows(&folder), "status"), ["ok", "ok"]);
}

#[test]
fn a_worker_that_dies_takes_only_its_model_along() {
    let folder = Folder::new();
    make_pipe(&folder, "fatal.obj");
    let mut command = folder.command("render fatal.obj box.obj --size 8 --workers 1 --report report.jsonl");
    let child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let _pipe = meet_worker(&folder, "fatal.obj");
    signal(children(child.id())[0], libc::SIGKILL);
    let message = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(message.starts_with("error: fatal.obj: the worker ended with signal: 9"), "{message}");
    assert_eq!(column(&rows(&folder), "status"), ["crashed", "ok"]);
}

#[test]
fn a_killed_batch_takes_its_workers_along_and_keeps_what_it_finished() {
    let folder = Folder::new();
    (0..2).for_each(|number| folder.write(&format!("in/{number}.obj"), model(number)));
    make_pipe(&folder, "in/2.obj");
    let arguments = "render in --size 8 --workers 1 --report report.jsonl";
    let mut child = folder.command(arguments).spawn().unwrap();
    let _pipe = meet_worker(&folder, "in/2.obj");
    folder.fail(arguments, 1, "another run is using this report");
    let worker = children(child.id())[0];
    child.kill().and_then(|()| child.wait()).unwrap();
    wait_for_end(worker);

    fs::remove_file(folder.path("in/2.obj")).unwrap();
    folder.write("in/2.obj", model(2));
    assert_eq!(folder.succeed(arguments), "1 drawn, 2 unchanged, 0 failed\n");
    assert_eq!(folder.names(), ["0.png", "1.png", "2.png", "box.obj", "in", "report.jsonl"]);
}

#[test]
fn a_name_that_is_not_unicode_is_drawn_once() {
    let folder = Folder::new();
    folder.write("in/keep", "");
    fs::write(folder.path("in").join(OsStr::from_bytes(b"caf\xe9\n.obj")), model(1)).unwrap();
    assert_eq!(folder.succeed("render in --size 8 --report report.jsonl"), "1 drawn, 0 unchanged, 0 failed\n");
    assert_eq!(folder.succeed("render in --size 8 --report report.jsonl"), "0 drawn, 1 unchanged, 0 failed\n");
    assert!(folder.path("").join(OsStr::from_bytes(b"caf\xe9\n.png")).is_file());
}

#[test]
fn workers_get_the_option_files_that_their_batch_read_from_pipes() {
    let folder = Folder::new();
    folder.write("other.obj", model(1));
    ["cameras.json", "look.toml"].iter().for_each(|name| make_pipe(&folder, name));
    let run = |eye: u32| {
        let arguments = "render box.obj other.obj --config look.toml --cameras cameras.json --report report.jsonl";
        let child = folder.command(arguments).stdout(Stdio::piped()).spawn().unwrap();
        fs::write(folder.path("look.toml"), "size = 8").unwrap();
        fs::write(folder.path("cameras.json"), format!(r#"{{"version": 1, "cameras": [{{"eye": [9, 9, {eye}]}}]}}"#))
            .unwrap();
        String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()
    };
    assert_eq!(run(9), "2 drawn, 0 unchanged, 0 failed\n");
    assert_eq!(run(9), "0 drawn, 2 unchanged, 0 failed\n");
    assert_eq!(run(5), "2 drawn, 0 unchanged, 0 failed\n");
}

#[test]
fn a_model_that_runs_out_of_memory_after_another_gets_a_new_worker() {
    let folder = Folder::new();
    make_pipe(&folder, "second.obj");
    let arguments = "render box.obj second.obj --size 8 --workers 1 --memory-budget 100M --report report.jsonl";
    let child = folder.command(arguments).stdout(Stdio::null()).spawn().unwrap();
    // To the batch, this is what an earlier model's leftovers look like: the model does not fit the used worker.
    let mut pipe = meet_worker(&folder, "second.obj");
    let used = children(child.id())[0];
    while pipe.write_all(&[b'#'; 1 << 20]).is_ok() {}
    drop(pipe);
    wait_for_end(used);
    meet_worker(&folder, "second.obj").write_all(model(1).as_bytes()).unwrap();
    assert!(child.wait_with_output().unwrap().status.success());
    assert_eq!(column(&rows(&folder), "status"), ["ok", "ok"]);
}

#[test]
fn workers_start_after_the_binary_was_replaced() {
    let folder = Folder::new();
    make_pipe(&folder, "fatal.obj");
    // Another process copies it, for a file that this one has open for writing cannot be run.
    assert!(Command::new("cp").arg(SMALTI).arg(folder.path("smalti")).status().unwrap().success());
    let mut command = Command::new(folder.path("smalti"));
    command.args("render fatal.obj box.obj --size 8 --workers 1 --report report.jsonl".split(' '));
    let child = command.current_dir(folder.path("")).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let _pipe = meet_worker(&folder, "fatal.obj");
    fs::remove_file(folder.path("smalti")).unwrap();
    folder.write("smalti", "another release");
    signal(children(child.id())[0], libc::SIGKILL);
    child.wait_with_output().unwrap();
    assert_eq!(column(&rows(&folder), "status"), ["crashed", "ok"]);
}

#[test]
fn a_report_in_a_folder_that_cannot_be_written_to_is_refused_before_any_model() {
    use std::os::unix::fs::PermissionsExt;
    use std::os::unix::process::CommandExt;

    let folder = Folder::new();
    folder.write("kept/report.jsonl", "");
    let set_mode = |name, mode| fs::set_permissions(folder.path(name), fs::Permissions::from_mode(mode)).unwrap();
    assert!(Command::new("cp").arg(SMALTI).arg(folder.path("smalti")).status().unwrap().success());
    [("", 0o777), ("kept/report.jsonl", 0o666), ("kept", 0o555)]
        .into_iter()
        .for_each(|(name, mode)| set_mode(name, mode));
    let mut command = Command::new(folder.path("smalti"));
    command.args("render box.obj --size 8 --report kept/report.jsonl".split(' ')).current_dir(folder.path(""));
    // Permissions do not bind root, so the command then runs as the user `nobody`.
    if fs::write(folder.path("kept/probe"), "").is_ok() {
        command.uid(65534).gid(65534);
    }
    folder.expect_failure(&mut command, 1, "kept/report.jsonl: its folder must be writable");
    set_mode("kept", 0o755);
}
