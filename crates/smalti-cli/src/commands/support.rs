//! The files that fit the command into a system: completions, the manual page and the thumbnailer entry.

use anyhow::Result;
use clap_complete::Shell;
use clap_mangen::Man;

use super::grammar;
use crate::terminal;

pub fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut grammar(), "smalti", &mut script);
    terminal::print(script)
}

/// One page, with a section for each command.
pub fn man() -> Result<()> {
    let mut command = grammar().disable_help_subcommand(true);
    command.build();
    let mut page = Vec::new();
    let whole = Man::new(command.clone());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_description_section(&mut page)?;
    for subcommand in command.get_subcommands().flat_map(|outer| [outer].into_iter().chain(outer.get_subcommands())) {
        let mut section = Vec::new();
        let part = Man::new(subcommand.clone());
        part.render_description_section(&mut section)?;
        part.render_synopsis_section(&mut section)?;
        part.render_options_section(&mut section)?;
        let section = String::from_utf8(section)?.replace(".SH DESCRIPTION\n", "").replace(".SH ", ".SS ");
        let title = subcommand.get_bin_name().unwrap_or_default().to_uppercase();
        page.extend(format!(".SH \"{title}\"\n{section}").bytes());
    }
    whole.render_extra_section(&mut page)?;
    terminal::print(String::from_utf8(page)?.replace(".SH EXTRA", ".SH \"EXIT STATUS\""))
}

pub fn thumbnailer() -> Result<()> {
    terminal::print(include_str!("../../smalti.thumbnailer"))
}
