//! What a frame could do without, on a tile-based deferred renderer.

use smalti_core::__private::capture::script::{self, Call, RenderPass, Script, Work};
use smalti_core::LoadAction;

use super::rows::json;
use crate::Capture;
use crate::document::{Advice, Attachment, Document, Image, Pass};
use crate::inspect::Steps;

pub(super) fn advise(capture: &Capture, script: &Script) -> Vec<Advice> {
    let mut advice = Vec::new();
    for (number, pass) in script.passes.iter().enumerate() {
        let steps = capture.steps(number).filter(|steps| steps.pass.error.is_none());
        let (Some(steps), Work::Render(pass)) = (steps, &pass.work) else { continue };
        let mut adviser = Adviser { document: &capture.document, script, number, pass, steps, advice: &mut advice };
        for attachment in 0..pass.attachments.len() {
            adviser.needless_load(attachment);
            adviser.needless_store(attachment);
            adviser.could_be_memoryless(attachment);
        }
        adviser.order_of_draws();
        adviser.partial_renders();
    }
    advice
}

struct Adviser<'a> {
    document: &'a Document,
    script: &'a Script,
    number: usize,
    pass: &'a RenderPass,
    steps: Steps<'a>,
    advice: &'a mut Vec<Advice>,
}

fn attachments(pass: &Pass) -> &[Attachment] {
    pass.target.as_ref().map_or(&[], |target| &target.attachments)
}

fn size(bytes: usize) -> String {
    match bytes {
        ..1024 => format!("{bytes} bytes"),
        1024..1_048_576 => format!("{:.0} KiB", bytes as f64 / 1024.0),
        _ => format!("{:.1} MiB", bytes as f64 / 1_048_576.0),
    }
}

impl<'a> Adviser<'a> {
    fn add(&mut self, rule: &str, command: Option<usize>, title: String, text: String) {
        self.advice.push(Advice { rule: rule.into(), pass: self.number, command, title, text });
    }

    /// An attachment, the name of its texture, and the size of its image.
    fn attachment(&self, index: usize) -> (&'a Attachment, String, String) {
        let target = self.steps.target;
        let attachment = &self.steps.target.attachments[index];
        let bytes = 4 * self.steps.words_of(index).len() * target.size[0] as usize * target.size[1] as usize;
        (attachment, self.document.resources[attachment.image.resource].name(), size(bytes))
    }

    fn pipelines(&self, command: &'a script::Command) -> impl Iterator<Item = &'a script::Pipeline> + use<'a> {
        let script = self.script;
        command.states.iter().map(|&state| &script.pipelines[script.states[state].pipeline])
    }

    fn needless_load(&mut self, index: usize) {
        if self.pass.attachments[index].load != LoadAction::Load {
            return;
        }
        let (attachment, name, bytes) = self.attachment(index);
        let text = if self.is_overwritten(index) {
            format!(
                "Opaque draws replace every pixel of {name} before anything reads it. LoadAction::DontCare saves \
                 reading {bytes}."
            )
        } else if self.starts_uniform(index) {
            format!(
                "All pixels of {name} hold one value when the pass begins. If that is so in every frame, a clear \
                 saves reading {bytes}."
            )
        } else {
            return;
        };
        self.add("needless_load", None, format!("The load of {} is needless", attachment.role), text);
    }

    /// Only sure with one sample, since fragments are counted by pixel.
    fn is_overwritten(&self, index: usize) -> bool {
        let [width, height] = self.steps.target.size;
        let mut is_replaced = vec![false; width as usize * height as usize];
        for (command, step) in self.pass.commands.iter().zip(&self.steps.pass.commands) {
            let replaces = |pipeline: &script::Pipeline| {
                pipeline.is_deferred && pipeline.colors.get(index).is_some_and(|color| json(color)["replaces"] == true)
            };
            let mut pixels = self.steps.fragments(&step.shaded).flat_map(|run| run.pixels).map(|pixel| pixel as usize);
            if matches!(command.call, Call::Tile) {
                break;
            } else if self.pipelines(command).all(replaces) {
                pixels.for_each(|pixel| is_replaced[pixel] = true);
            } else if pixels.any(|pixel| !is_replaced[pixel]) {
                break;
            }
        }
        self.steps.target.samples == 1 && !is_replaced.contains(&false)
    }

    fn starts_uniform(&self, index: usize) -> bool {
        let words = self.document.texture(self.steps.target.attachments[index].image).words;
        let start = self.steps.attachment(index, 0, u32::MAX).map(|texels| texels.words).unwrap_or_default();
        start.get(words..) == start.get(..start.len().saturating_sub(words))
    }

    fn needless_store(&mut self, index: usize) {
        let (attachment, name, bytes) = self.attachment(index);
        if !attachment.stores {
            return;
        }
        let Image { resource, .. } = attachment.image;
        let overwrites = |pass: &Pass| {
            let writes = |one: &Attachment| {
                (one.image == attachment.image && one.stores) || one.resolve == Some(attachment.image)
            };
            attachments(pass).iter().any(writes)
        };
        let reads = |pass: &Pass| pass.before.iter().any(|contents| contents.resource == resource);
        let later = self.document.passes.iter().enumerate().skip(self.number + 1);
        let root =
            |scope| std::iter::successors(Some(scope), |&scope: &usize| self.document.scopes[scope].parent).last();
        let text = match later.into_iter().find(|(_, pass)| reads(pass) || overwrites(pass)) {
            Some((_, pass)) if reads(pass) => return,
            Some((next, pass)) => {
                let host = if root(pass.scope) == root(self.steps.pass.scope) {
                    ""
                } else {
                    "Unless the host reads it in between, "
                };
                let next = self.document.name_of(next);
                format!(
                    "No pass reads {name} before {next} overwrites it. {host}StoreAction::DontCare saves writing \
                     {bytes}."
                )
            }
            // A colour that nothing reads is the frame's result.
            None if attachment.role.starts_with("colour") && attachment.resolve.is_none() => return,
            None => format!(
                "No later pass reads {name}. Unless the host or the next frame does, StoreAction::DontCare saves \
                 writing {bytes}, and the texture can be memoryless."
            ),
        };
        self.add("needless_store", None, format!("The store of {} is needless", attachment.role), text);
    }

    fn could_be_memoryless(&mut self, index: usize) {
        let (attachment, name, _) = self.attachment(index);
        let resource = attachment.image.resource;
        let passes = &self.document.passes;
        let is_touched =
            passes.iter().flat_map(|pass| pass.before.iter().chain(&pass.after)).any(|one| one.resource == resource);
        let is_first = !passes[..self.number].iter().flat_map(attachments).any(|one| one.image.resource == resource);
        if !is_touched && is_first && !self.document.texture(attachment.image).is_memoryless {
            let bytes = size(self.document.resources[resource].bytes);
            let text = format!(
                "The frame never loads, stores or samples {name}, so its texels exist only in tile memory. \
                 StorageMode::Memoryless saves {bytes}."
            );
            self.add("memoryless", None, format!("The texture of {} could be memoryless", attachment.role), text);
        }
    }

    fn order_of_draws(&mut self) {
        let mut translucent = None;
        let mut late = Vec::new();
        for (number, command) in self.pass.commands.iter().enumerate() {
            let writes_depth = |&state: &usize| {
                self.script.states[state]
                    .fixed
                    .as_ref()
                    .is_some_and(|fixed| json(&fixed.depth_stencil)["depth_write"] == true)
            };
            let is_opaque =
                self.pipelines(command).all(|pipeline| pipeline.is_deferred) && command.states.iter().any(writes_depth);
            if matches!(command.call, Call::Tile) {
                translucent = None;
            } else if is_opaque {
                late.extend(translucent.map(|first| (number, first)));
            } else if self.pipelines(command).any(|pipeline| !pipeline.is_deferred) {
                translucent.get_or_insert(number);
            }
        }
        let Some(&(opaque, translucent)) = late.first() else { return };
        let others = if late.len() > 1 { format!(", as are {} more after it", late.len() - 1) } else { String::new() };
        let text = format!(
            "Draw {} is opaque{others}, but follows draw {}, which blends or has effects. That one is shaded at \
             once, with all that lies beneath it, even where later draws hide it. Draw opaque first, then what \
             discards or sets depth, then what blends.",
            opaque + 1,
            translucent + 1
        );
        self.add("draw_order", Some(opaque), "An opaque draw follows a translucent one".into(), text);
    }

    fn partial_renders(&mut self) {
        let counter = |name: &str| {
            self.steps.pass.counters.iter().find(|(own, _)| own == name).map_or(0, |(_, count)| *count as usize)
        };
        let count = counter("partial_renders");
        let spilled = counter("bytes_spilled");
        let text = if spilled > 0 {
            format!(
                "Bins, payloads and vertices spent the memory budget of {}, so tiles were drawn early and {} of them \
                 set aside. Raise memory_budget, or give mesh groups bounds so that their vertices are not stored.",
                size(self.pass.options.memory_budget),
                size(spilled)
            )
        } else {
            "Some tiles held more primitives than fit in their memory, and were shaded before all were known, so \
             hidden fragments may have been shaded. A smaller tile_size avoids that."
                .into()
        };
        if count > 0 {
            self.add(
                "partial_render",
                None,
                format!("The pass needed {count} partial render{}", if count > 1 { "s" } else { "" }),
                text,
            );
        }
    }
}
