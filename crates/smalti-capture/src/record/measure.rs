//! Running a recording again, to time it and to follow its draws.

use std::time::{Duration, Instant};

use smalti_core::__private::capture::{self as core, Measure, Patches, Recording, Replayer, Stage};

use super::Blobs;
use crate::document::{Cost, Document, Pass, Span};
use crate::error::Result;
use crate::replay::Modules;

/// Of so many runs the fastest is kept, since other programs and cold caches only ever add time.
const TIMELINE_RUNS: usize = 5;
const STAGE_RUNS: usize = 3;
/// No further run begins after this, so that a slow frame still answers an edit soon.
const TIME_LIMIT: Duration = Duration::from_millis(200);

pub(super) fn measure(recording: &Recording, document: &mut Document, blobs: &mut Blobs) -> Result<()> {
    let replayer = Replayer::new(recording)?;
    let end = |passes: &Vec<Vec<core::Span>>| passes.iter().flatten().map(|span| span.end).max().unwrap_or(0);
    let timeline = fastest(TIMELINE_RUNS, || replayer.timeline(), end)?;
    for (number, (pass, spans)) in document.passes.iter_mut().zip(timeline).enumerate() {
        pass.spans = spans.iter().map(span).collect();
        let total = |costs: &Vec<core::Cost>| costs.iter().map(|cost| cost.nanoseconds).sum();
        let costs = fastest(STAGE_RUNS, || Ok(replayer.measure(number, Measure::Stages)?.costs), total)?;
        // A dispatch or a blit is its pass's one command.
        let own = pass.target.is_none().then_some(0);
        let cost = |cost: core::Cost| Cost {
            command: cost.command.or(own),
            stage: format!("{:?}", cost.stage).to_lowercase(),
            time: cost.nanoseconds,
        };
        pass.costs = costs.into_iter().map(cost).collect();
        follow_steps(&replayer, number, pass, blobs)?;
    }
    Modules::of(recording).time_lines(document, || Ok(replayer.timeline().map(drop)?))
}

fn fastest<T>(runs: usize, run: impl Fn() -> Result<T, smalti_core::Error>, time: impl Fn(&T) -> u64) -> Result<T> {
    let start = Instant::now();
    (1..runs)
        .take_while(|_| start.elapsed() < TIME_LIMIT)
        .try_fold(run()?, |best, _| Ok(std::cmp::min_by_key(best, run()?, &time)))
}

fn span(&core::Span { stage, index, thread, start, end }: &core::Span) -> Span {
    let work = match stage {
        Stage::Binning => "tiling",
        Stage::Load => "tile",
        Stage::Compute => "compute",
        _ => "blit",
    };
    Span { work: work.into(), index, thread, start, end }
}

fn follow_steps(replayer: &Replayer<'_>, number: usize, pass: &mut Pass, blobs: &mut Blobs) -> Result<()> {
    let Some(target) = &mut pass.target else { return Ok(()) };
    let measure = |measure| replayer.measure(number, measure);
    let mut steps = measure(Measure::Steps)?;
    let mut coverage = measure(Measure::Coverage)?;
    let mut whole = measure(Measure::Shading)?;
    let mut bytes = Vec::new();
    let mut add = |patches: &mut Patches, command| {
        let start = bytes.len() / 4;
        patches.remove(&command).unwrap_or_default().iter().for_each(|word| bytes.extend(word.to_le_bytes()));
        start..bytes.len() / 4
    };
    target.loaded = add(&mut steps.values, None);
    target.shaded = add(&mut whole.fragments, None);
    for (number, command) in pass.commands.iter_mut().enumerate() {
        command.changed = add(&mut steps.values, Some(number));
        command.imageblock = add(&mut steps.imageblock, Some(number));
        command.covered = add(&mut coverage.fragments, Some(number));
        command.shaded = add(&mut steps.fragments, Some(number));
    }
    let floats = target.imageblock.iter_mut().enumerate().filter(|(word, _)| steps.imageblock_floats >> word & 1 != 0);
    floats.for_each(|(_, format)| *format = "R32Float".into());
    target.runs = blobs.add(bytes.into());
    Ok(())
}
