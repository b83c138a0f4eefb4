//! Damaged files are read or refused, and never break a promise.

use crate::{samples, torture};

const ROUNDS: usize = 1500;
const WORDS: [&[u8]; 12] = [
    b"-1",
    b"0",
    b"4294967295",
    b"1e308",
    b"nan",
    b"99999999999999999999",
    b"\n",
    b" ",
    b"\xff\xff\xff\x7f",
    b"\\\n",
    b"/",
    b"3",
];

fn mutate(data: &mut Vec<u8>, random: &mut fastrand::Rng) {
    let at = random.usize(..data.len());
    let end = data.len().min(at + random.usize(1..24));
    let digit = (at..data.len()).find(|&at| data[at].is_ascii_digit()).unwrap_or(at);
    match random.u8(..8) {
        0 => data[at] = random.u8(..),
        1 => data[at] ^= 1 << random.u8(..8),
        2 => data.truncate(at + 1),
        3 => drop(data.drain(at + 1..end)),
        4 => drop(data.splice(at..at, data[at..end].to_vec())),
        5 => data[digit] = random.u8(b'0'..=b'9'),
        _ => drop(data.splice(digit..=digit, WORDS[random.usize(..WORDS.len())].to_vec())),
    }
}

#[test]
fn every_reader_survives_mutations() {
    let folder = torture::folder();
    for format in samples::FORMATS {
        let samples = samples::of(format);
        let mut random = fastrand::Rng::with_seed(4);
        let mut models = 0;
        assert!(
            samples.iter().all(|sample| torture::read(format, sample, folder.path())),
            "a {format} sample is refused"
        );
        for round in 0..ROUNDS {
            let mut data = samples[round % samples.len()].clone();
            (0..=round % 4).for_each(|_| mutate(&mut data, &mut random));
            models += usize::from(torture::read(format, &data, folder.path()));
        }
        assert!((ROUNDS / 50..ROUNDS).contains(&models), "{models} mutations of {format} are models");
    }
}
