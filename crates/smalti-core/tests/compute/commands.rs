//! Command buffers in flight. Order is shown by gates that shaders wait at, never by timing.

use std::sync::{Arc, Condvar, Mutex, mpsc};
use std::time::Duration;

use smalti::*;

use crate::support::*;

/// Opens when enough parties have arrived. A test that would hang fails instead.
#[derive(Clone)]
struct Gate(Arc<(Mutex<usize>, Condvar)>);

impl Gate {
    fn new(parties: usize) -> Self {
        Self(Arc::new((Mutex::new(parties), Condvar::new())))
    }

    fn meet(&self) {
        let (missing, changed) = &*self.0;
        let mut missing = missing.lock().unwrap();
        *missing -= 1;
        changed.notify_all();
        let waited = changed.wait_timeout_while(missing, Duration::from_secs(60), |missing| *missing > 0);
        assert!(!waited.unwrap().1.timed_out(), "the other parties never came");
    }
}

/// These tests block threads, so each has its own.
fn own_device() -> Outcome<Device> {
    Device::new(&DeviceDescriptor::default().threads(4))
}

/// Appends a decimal digit to the first element, after meeting at the gate.
fn append(digit: u32, gate: Option<&Gate>) -> Plain<WritableBuffer<u32>> {
    let gate = gate.cloned();
    plain(move |number: &WritableSlice<u32>| {
        gate.iter().for_each(Gate::meet);
        number.set(0, 10 * number.get(0) + digit);
    })
}

fn commit<C: ComputeShader>(device: &Device, queue: &Queue, shader: C, bindings: C::Bindings) -> Outcome<Submission> {
    let mut commands = queue.command_buffer("");
    encode(device, &mut commands, shader, bindings, 1)?;
    Ok(commands.commit())
}

#[test]
fn command_buffers_in_flight_run_and_complete_in_order() -> Outcome {
    let device = own_device()?;
    let gate = Gate::new(2);
    let (sender, completed) = mpsc::channel();
    let queue = device.queue();
    let number = device.buffer("", [0u32])?;
    let mut submissions = Vec::new();
    for digit in 1..=6 {
        let mut commands = queue.command_buffer("");
        let sender = sender.clone();
        // The fourth has nothing to wait for, and still completes fourth.
        if digit != 4 {
            encode(&device, &mut commands, append(digit, (digit == 1).then_some(&gate)), number.writable(), 1)?;
        }
        commands.on_completed(move |result| sender.send((digit, result)).unwrap());
        submissions.push(commands.commit());
    }
    assert!(!submissions.iter().any(Submission::is_completed) && completed.try_recv().is_err());
    gate.meet();
    submissions[5].wait()?;
    assert!(submissions.iter().all(Submission::is_completed));
    assert!(completed.try_iter().eq((1..=6).map(|digit| (digit, Ok(())))));
    assert_eq!(number.to_vec(), [12_356]);
    Ok(())
}

#[test]
fn passes_on_separate_ranges_overlap_and_so_do_readers_of_one() -> Outcome {
    let device = own_device()?;
    let gate = Gate::new(4);
    let buffer = device.buffer("", [0u32; 3])?;
    let mut commands = device.queue().command_buffer("");
    for at in 0..2 {
        encode(&device, &mut commands, append(7, Some(&gate)), buffer.slice(at..=at).writable(), 1)?;
        let gate = gate.clone();
        encode(&device, &mut commands, plain(move |_| gate.meet()), buffer.slice(2..), 1)?;
    }
    commands.commit().wait()?;
    assert_eq!(buffer.to_vec(), [7, 7, 0]);
    Ok(())
}

#[test]
fn the_host_fills_one_range_while_another_is_in_flight() -> Outcome {
    let device = own_device()?;
    let started = Gate::new(2);
    let finish = Gate::new(2);
    let buffer = device.buffer("", [1u32, 2])?;
    let gates = [started.clone(), finish.clone()];
    let holder = plain(move |first: &WritableSlice<u32>| {
        gates.iter().for_each(Gate::meet);
        first.set(0, 5);
    });
    let submission = commit(&device, &device.queue(), holder, buffer.slice(..1).writable())?;
    started.meet();
    buffer.slice(1..).write(|second| second[0] = 9);
    assert!(!submission.is_completed());
    finish.meet();
    assert_eq!(buffer.to_vec(), [5, 9]);
    submission.wait()
}

#[test]
fn a_writer_waits_for_the_readers_of_its_range_even_from_another_queue() -> Outcome {
    let device = own_device()?;
    let gate = Gate::new(2);
    let buffer = device.buffer("", [1u32, 2, 3])?;
    let seen = device.buffer("", [0u32])?;
    // The reader is held up by another buffer, so only its declared range can keep the writer back.
    commit(&device, &device.queue(), append(0, Some(&gate)), seen.writable())?;
    let reader = plain(|(from, to): &(Slice<u32>, WritableSlice<u32>)| to.set(0, from[1]));
    commit(&device, &device.queue(), reader, (buffer.slice(..2), seen.writable()))?;
    let writer = commit(&device, &device.queue(), append(4, None), buffer.slice(1..2).writable())?;
    commit(&device, &device.queue(), append(5, None), buffer.slice(2..).writable())?.wait()?;
    assert!(!writer.is_completed());
    gate.meet();
    assert_eq!([buffer.to_vec(), seen.to_vec()].concat(), [1, 24, 35, 2]);
    Ok(())
}

#[test]
fn one_range_bound_both_ways_is_refused() -> Outcome {
    let buffer = device().zeroed_buffer::<u32>("both", 8)?;
    let bind = |read: Buffer<u32>| run(device(), plain(|_| ()), (read, buffer.slice(4..).writable()), 1);
    assert_fails(bind(buffer.slice(..5)), "bytes 16 to 32 of buffer `both` are both read and written in one pass");
    bind(buffer.slice(..4))
}

#[test]
fn a_panicking_shader_fails_its_command_buffer_by_name_and_the_device_goes_on() -> Outcome {
    let device = own_device()?;
    let (sender, handled) = mpsc::channel();
    let queue = device.queue();
    let number = device.buffer("", [1u32])?;
    let broken = ComputePipelineDescriptor::new(plain::<WritableBuffer<u32>>(|_| panic!("no such light")));
    let mut commands = queue.command_buffer("frame");
    commands.push_debug_group("lighting");
    let mut pass = commands.compute_pass("cull");
    pass.push_debug_group("closed");
    pass.pop_debug_group();
    pass.push_debug_group("near");
    pass.set_pipeline(&device.compute_pipeline(&broken.label("spots"))?);
    pass.set_bindings(number.writable());
    pass.dispatch_groups(3)?;
    encode(&device, &mut commands, append(2, None), number.writable(), 1)?;
    commands.on_completed(|_| panic!("a handler may fail too"));
    commands.on_completed(move |result| sender.send(result).unwrap());
    let failed = commands.commit();
    let next = commit(&device, &queue, append(3, None), number.writable())?;
    assert_eq!(
        failed.wait().unwrap_err().to_string(),
        "command buffer `frame`, debug group `lighting`, compute pass `cull`, debug group `near`, \
         compute pipeline `spots`: a shader failed: no such light"
    );
    assert_eq!(handled.try_recv(), Ok(failed.wait()));
    next.wait()?;
    assert_eq!(number.to_vec(), [13]);
    Ok(())
}

#[test]
fn a_handler_may_read_results_and_commit_more_on_one_thread() -> Outcome {
    let device = Device::new(&DeviceDescriptor::default().threads(1))?;
    let (sender, results) = mpsc::channel();
    let number = device.buffer("", [0u32])?;
    let queue = device.queue();
    let mut commands = queue.command_buffer("");
    encode(&device, &mut commands, append(1, None), number.writable(), 1)?;
    commands.on_completed(move |_| {
        commit(&device, &queue, append(2, None), number.writable()).unwrap();
        sender.send(number.to_vec()).unwrap();
    });
    commands.commit().wait()?;
    assert_eq!(results.try_recv(), Ok(vec![12]));
    Ok(())
}
