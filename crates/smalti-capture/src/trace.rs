//! The timeline in Chrome's trace format.

use serde_json::json;

use crate::Capture;
use crate::document::Span;

impl Capture {
    /// The timeline of threads as JSON that Perfetto and `chrome://tracing` open.
    pub fn chrome_trace(&self) -> String {
        let document = &self.document;
        let name =
            |what, thread, name| json!({"ph": "M", "pid": 1, "tid": thread, "name": what, "args": {"name": name}});
        let mut events = vec![name("process_name", 0, "Smalti".into())];
        events.extend((0..document.threads).map(|thread| name("thread_name", thread, format!("thread {thread}"))));
        for (number, pass) in document.passes.iter().enumerate() {
            let pass_name = document.name_of(number);
            events.extend(pass.spans.iter().map(|Span { work, index, thread, start, end }| {
                let [start, duration] = [*start, end - start].map(|nanoseconds| nanoseconds as f64 / 1e3);
                json!({
                    "ph": "X", "pid": 1, "tid": thread, "ts": start, "dur": duration,
                    "name": format!("{pass_name}: {work}"), "cat": work, "args": {"pass": number + 1, "index": index},
                })
            }));
        }
        json!({"displayTimeUnit": "ms", "traceEvents": events}).to_string()
    }
}
