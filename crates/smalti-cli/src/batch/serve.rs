//! Inside a worker process: draws the models that it is told to, for as long as the batch lives.

use std::io;
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Mutex, OnceLock};

use anyhow::{Result, bail};

use super::ModelPath;
use super::path_text::PathText;
use super::process::{MARK, Message, Order};
use crate::commands::render;
use crate::stage::Stage;
use crate::{output, terminal};

static ORDERS: OnceLock<Mutex<Receiver<Order>>> = OnceLock::new();

pub fn run(stage: &Stage) -> Result<()> {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || {
        let mut orders = io::stdin().lines().map_while(|line| serde_json::from_str(&line.ok()?).ok());
        let _ = orders.try_for_each(|order| sender.send(order));
        // The batch has gone, perhaps by a kill. No worker outlives it, even in a model that hangs.
        output::exit_between_writes()
    })?;
    let orders = ORDERS.get_or_init(|| Mutex::new(receiver));
    loop {
        let next = orders.lock().ok().and_then(|orders| orders.recv().ok());
        let Some(Order::Draw(model)) = next else { bail!("--serve is for the worker processes of a batch") };
        send(&Message::Started)?;
        send(&draw(stage, &model).unwrap_or_else(|error| Message::Failed(format!("{error:#}"))))?;
    }
}

/// In a worker process, waits until the batch has noted a companion file, or fetched it.
pub fn on_seek(path: &Path) {
    if let Some(Ok(orders)) = ORDERS.get().map(Mutex::lock)
        && send(&Message::Seeking(PathText(path.into()))).is_ok()
    {
        let _ = orders.recv();
    }
}

fn draw(stage: &Stage, model: &ModelPath) -> Result<Message> {
    let labels = stage.views.labels();
    let loaded = stage.load(&model.input)?;
    let triangles = loaded.0.counts().triangles;
    let mut subject = stage.prepare(&model.input, loaded, render::builder(labels.len()))?;
    render::draw_all(stage, model, &mut subject, |_, _| ())?;
    Ok(Message::Drawn { triangles, outputs: stage.plan.paths(model, &labels).map(PathText).collect() })
}

fn send(message: &Message) -> Result<()> {
    terminal::print(format!("{MARK}{}\n", serde_json::to_string(message)?))
}
