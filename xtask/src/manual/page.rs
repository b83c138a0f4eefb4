//! Finds the commands and the pictures in a page's Markdown.

/// The word in a command that the options under each picture replace.
const PLACEHOLDER: &str = "OPTIONS";
/// Where a command with the placeholder is told to write.
const OUTPUT: &str = "options.png";

#[derive(Debug, PartialEq)]
pub enum Step {
    Shell(String),
    /// A block with all the page's earlier Python before it, so that it can use their names.
    Python(String),
    /// Turns a file that a command wrote into one of the page's pictures.
    Keep {
        source: String,
        picture: String,
    },
}

/// What draws the pictures of the page `name`, in the page's order.
pub fn steps(name: &str, markdown: &str) -> Result<Vec<Step>, String> {
    let link_start = format!("](pictures/{name}/");
    let mut steps = Vec::new();
    let mut python = String::new();
    let mut template = None;
    let mut lines = markdown.lines();
    while let Some(line) = lines.next() {
        let Some(language) = line.strip_prefix("```") else {
            for link in line.split(&link_start).skip(1) {
                steps.extend(picture_steps(link, template.as_deref())?);
            }
            continue;
        };
        let code: String = lines.by_ref().take_while(|line| *line != "```").flat_map(|line| [line, "\n"]).collect();
        match language {
            "sh draw" if code.contains(PLACEHOLDER) => template = Some(code),
            "sh draw" => steps.push(Step::Shell(code)),
            "python draw" => {
                python += &code;
                steps.push(Step::Python(python.clone()));
            }
            _ => {}
        }
    }
    Ok(steps)
}

/// `link` is the rest of a line, from the picture's file name on: either `NAME "SOURCE")` or ``NAME)<br>`OPTIONS` ``.
fn picture_steps(link: &str, template: Option<&str>) -> Result<Vec<Step>, String> {
    let (target, rest) = link.split_once(')').ok_or_else(|| format!("the link to `{link}` does not end"))?;
    if let Some((picture, title)) = target.split_once(' ') {
        return Ok(vec![Step::Keep { source: title.trim_matches('"').into(), picture: picture.into() }]);
    }
    let template =
        template.ok_or_else(|| format!("{target} has no title, and no command with {PLACEHOLDER} before it"))?;
    let caption = rest.strip_prefix("<br>").ok_or_else(|| format!("{target} has no title and no caption"))?;
    let cell = caption.split('|').next().unwrap_or_default();
    let code_spans: Vec<_> = cell.split('`').skip(1).step_by(2).collect();
    let command = template.replace(PLACEHOLDER, &format!("{} -o {OUTPUT}", code_spans.join(" ")));
    Ok(vec![Step::Shell(command), Step::Keep { source: OUTPUT.into(), picture: target.into() }])
}

/// A line of text that changes when a step does: their 64-bit FNV-1a hash.
pub fn digest(steps: &[Step]) -> String {
    let texts = steps.iter().flat_map(|step| match step {
        Step::Shell(script) | Step::Python(script) => [script.as_str(), "\0"],
        Step::Keep { source, picture } => [source.as_str(), picture.as_str()],
    });
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    format!("{:016x}\n", texts.flat_map(str::bytes).fold(0xcbf2_9ce4_8422_2325, mix))
}
