use std::collections::BTreeSet;

use super::*;

fn keep(source: &str, picture: &str) -> Step {
    Step::Keep { source: source.into(), picture: picture.into() }
}

#[test]
fn a_page_gives_its_marked_blocks_and_its_pictures_in_order() {
    let markdown = "\
```sh
not run
```
```sh draw
smalti render a.stl OPTIONS
```
| ![](pictures/page/plain.webp)<br>the default | ![](pictures/page/both.webp)<br>`--edges`<br>`--size 9` | ![](other.webp) |
```python draw
a = 1
```
```python draw
b = a
```
![](pictures/page/b.webp \"out/b.png\")
";
    let expected = [
        Step::Shell("smalti render a.stl  -o options.png\n".into()),
        keep("options.png", "plain.webp"),
        Step::Shell("smalti render a.stl --edges --size 9 -o options.png\n".into()),
        keep("options.png", "both.webp"),
        Step::Python("a = 1\n".into()),
        Step::Python("a = 1\nb = a\n".into()),
        keep("out/b.png", "b.webp"),
    ];
    assert_eq!(page::steps("page", markdown).unwrap(), expected);
}

#[test]
fn a_picture_without_a_command_is_refused() {
    let error = page::steps("page", "![](pictures/page/lost.webp)<br>`--edges`").unwrap_err();
    assert!(error.starts_with("lost.webp has no title"), "{error}");
}

#[test]
fn the_pictures_were_drawn_from_the_commands_that_the_pages_show() {
    for page in PAGES {
        let steps = steps(page).unwrap();
        let folder = picture_folder(page);
        let advice = format!("run `cargo xtask manual {page}`");
        assert_eq!(
            fs::read_to_string(folder.join(DIGEST_FILE)).unwrap().trim(),
            page::digest(&steps).trim(),
            "{advice}"
        );

        let mut expected = BTreeSet::from([OsString::from(DIGEST_FILE)]);
        for step in steps {
            if let Step::Keep { picture, .. } = step {
                assert!(expected.insert(picture.clone().into()), "docs/{page}.md draws {picture} twice");
            }
        }
        let found: BTreeSet<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name()).collect();
        assert_eq!(found, expected, "{advice}");
    }
}

/// The README and the pages of `docs`, each with its path.
fn all_pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(workspace_root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let read = |path: PathBuf| (path.clone(), fs::read_to_string(path).unwrap());
    paths.chain([workspace_root().join("README.md")]).map(read).collect()
}

/// The lines outside blocks of code.
fn prose(markdown: &str) -> impl Iterator<Item = &str> {
    markdown.split("\n```").step_by(2).flat_map(str::lines)
}

/// The anchor that GitHub gives a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for (path, markdown) in all_pages() {
        let links = prose(&markdown).flat_map(|line| line.split("](").skip(1));
        for link in links.filter_map(|rest| rest.split([')', ' ']).next()).filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = |text: String| prose(&text).any(|line| line.starts_with('#') && anchor(line) == heading);
            if !target.exists() || !(heading.is_empty() || fs::read_to_string(&target).is_ok_and(has_heading)) {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn every_option_of_the_command_is_named() {
    let manual: String = all_pages().into_iter().map(|(_, markdown)| markdown).collect();
    let words: BTreeSet<_> = manual.split(|letter: char| !letter.is_alphanumeric() && letter != '-').collect();
    let list = fs::read_to_string(workspace_root().join("api/command.txt")).unwrap();
    let options = list.lines().filter(|line| line.starts_with("--")).filter_map(|line| line.split([' ', ':']).next());
    let missing: Vec<_> = options.filter(|option| !words.contains(option)).collect();
    assert!(missing.is_empty(), "no page names {missing:?}");
}
