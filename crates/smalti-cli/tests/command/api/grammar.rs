//! Every command and option.

use std::collections::BTreeMap;

use clap::{Arg, ArgAction, Command};

/// Each option, with the commands that have it.
fn collect(command: &Command, found: &mut BTreeMap<String, Vec<String>>) {
    for own in command.get_subcommands() {
        let name = own.get_bin_name().unwrap().trim_start_matches("smalti ");
        let operands: String = own.get_positionals().map(|operand| format!(" {operand}{}", traits(operand))).collect();
        found.insert(format!("smalti {name}{operands}"), Vec::new());
        let is_listed =
            |option: &&Arg| !option.is_hide_set() && !["help", "version"].contains(&option.get_id().as_str());
        for option in own.get_arguments().filter(|option| !option.is_positional()).filter(is_listed) {
            let short = option.get_short().map(|letter| format!(" (-{letter})")).unwrap_or_default();
            found.entry(format!("{option}{short}{}", traits(option))).or_default().push(name.into());
        }
        collect(own, found);
    }
}

fn traits(option: &Arg) -> String {
    if !option.get_action().takes_values() {
        return String::new();
    }
    let choices = option.get_possible_values();
    let choices = choices.iter().flat_map(|choice| choice.get_name_and_aliases()).collect::<Vec<_>>().join("|");
    let help = option.get_help().map(ToString::to_string).unwrap_or_default();
    let told = help.split_once("[default: ").and_then(|(_, rest)| rest.strip_suffix(']'));
    let default = option.get_default_values().first().and_then(|value| value.to_str()).or(told);
    let is_repeatable = matches!(option.get_action(), ArgAction::Append) && !option.is_positional();
    [
        (!choices.is_empty()).then(|| format!(" [{choices}]")),
        default.map(|default| format!(" [default: {default}]")),
        is_repeatable.then(|| " [repeatable]".into()),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// An option with its commands. One that gains it later comes on a further line, so that no line ever changes.
fn lines(option: &str, mut users: Vec<String>) -> String {
    let kept = include_str!("../../../../../api/command.txt").lines();
    let mut groups: Vec<Vec<String>> = Vec::new();
    for earlier in kept.filter_map(|line| line.strip_prefix(option)?.strip_prefix(": ")) {
        groups.push(users.extract_if(.., |user| earlier.split(", ").any(|name| name == user)).collect());
    }
    groups.push(users);
    groups.iter().filter(|group| !group.is_empty()).map(|group| format!("{option}: {}\n", group.join(", "))).collect()
}

#[test]
fn the_command_has_the_released_options() {
    let mut grammar = smalti_cli::grammar().disable_help_subcommand(true);
    let mut found = BTreeMap::new();
    grammar.build();
    collect(&grammar, &mut found);
    let (commands, options): (Vec<_>, Vec<_>) = found.into_iter().partition(|(_, users)| users.is_empty());
    let commands: String = commands.into_iter().map(|(command, _)| command + "\n").collect();
    let options: String = options.into_iter().map(|(option, users)| lines(&option, users)).collect();
    super::snapshot::check("command.txt", &format!("{commands}\n{options}"));
}
