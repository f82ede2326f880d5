//! The top level of a file. Definitions are kept, and loads are followed. Of the other commands
//! `select`, `set include` and its kin are noted, and none is passed on.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::body;
use super::header::{self, Name};
use super::lex::{Lexer, Token};
use super::library::Library;
use super::outline::{File, Outline};
use super::unit::{AutoImport, Context, Unit};
use super::words::{self, Kind};
use crate::format::MAX_BYTES;
use crate::format::decode::decode;
use crate::format::error::{Fault, ReadError, quote};

/// The deepest nesting of loads, and their greatest number.
const MAX_NESTING: usize = 32;
const MAX_LOADS: usize = 10_000;

pub struct Loader<'l> {
    library: &'l Library,
    library_only: bool,
    outline: Outline,
    /// Without and with Full Maude's parentheses, since Full Maude has settings of its own.
    auto_imports: [Arc<[AutoImport]>; 2],
    /// The files that are being read, and all that have been.
    open: Vec<PathBuf>,
    seen: FxHashSet<PathBuf>,
    bytes_left: usize,
    is_selected: bool,
    has_quit: bool,
}

/// The file that is being read.
struct Reader<'s> {
    input: Lexer<'s>,
    file: usize,
    /// Where its loads look first.
    folder: &'s Path,
    is_library: bool,
}

impl<'l> Loader<'l> {
    /// Begins with the prelude.
    pub fn new(library: &'l Library, library_only: bool) -> Result<Loader<'l>, ReadError> {
        let usual: Arc<[AutoImport]> = Arc::new([("include", "BOOL".into())]);
        let mut loader = Loader {
            library,
            library_only,
            outline: Outline::default(),
            auto_imports: [usual.clone(), usual],
            open: Vec::new(),
            seen: FxHashSet::default(),
            bytes_left: MAX_BYTES,
            is_selected: false,
            has_quit: false,
        };
        if let Some(path) = library.prelude() {
            let name = path.to_string_lossy();
            let bytes = loader.fetch(&path).map_err(|cause| ReadError::whole(&name, cause))?;
            loader.read(&bytes, &name, Some(&path), true)?;
        }
        loader.outline.preloaded = loader.outline.units.len();
        loader.outline.auto_imports = loader.auto_imports[0].clone();
        Ok(loader)
    }

    /// Reads the user's file. Without a `path` its loads are relative to the working folder.
    pub fn finish(mut self, bytes: &[u8], name: &str, path: Option<&Path>) -> Result<Outline, ReadError> {
        self.outline.main = self.outline.files.len();
        self.bytes_left = self.bytes_left.saturating_sub(bytes.len());
        self.read(bytes, name, path, false)?;
        Ok(self.outline)
    }

    fn fetch(&mut self, path: &Path) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        let limit = self.bytes_left as u64 + 1;
        let read = std::fs::File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes));
        let size = read.map_err(|error| format!("cannot be read: {error}"))?;
        let too_large = || format!("makes the input larger than the limit of {} MiB", MAX_BYTES >> 20);
        self.bytes_left = self.bytes_left.checked_sub(size).ok_or_else(too_large)?;
        Ok(bytes)
    }

    fn read(
        &mut self,
        bytes: &[u8],
        name: &str,
        path: Option<&Path>,
        is_library: bool,
    ) -> Result<(), ReadError> {
        let bytes = without_lone_returns(bytes);
        let decoded = decode(&bytes);
        let (file, text) = (self.outline.files.len(), Arc::<str>::from(decoded.text));
        self.outline.files.push(File { name: name.into(), text: text.clone() });
        // Maude takes any character in a comment, and the lexer finds those elsewhere.
        let is_binary =
            |fault: &Fault| text.contains('\0') || !text[fault.at..].starts_with(|c: char| c.is_ascii());
        if let Some(fault) = decoded.error.filter(is_binary) {
            return Err(self.outline.error(file, fault));
        }
        self.outline.warnings.extend(decoded.warning.map(|warning| (file, warning)));
        let real = path.and_then(|path| path.canonicalize().ok()).unwrap_or_default();
        self.seen.insert(real.clone());
        self.open.push(real);
        let folder = path.and_then(Path::parent).unwrap_or(Path::new(""));
        self.items(&mut Reader { input: Lexer::new(&text), file, folder, is_library })?;
        self.open.pop();
        Ok(())
    }

    fn items(&mut self, reader: &mut Reader) -> Result<(), ReadError> {
        let mut skipped_line = 0;
        loop {
            let before = reader.input;
            let Some(token) = reader.input.next().filter(|_| !self.has_quit) else { break };
            // Prose outside a comment may well hold `in` or `mod`.
            let is_meant =
                || ["load", "sload", "set", "select", "("].contains(&token.text) || header::is_ahead(before);
            match token.text {
                _ if token.line == skipped_line && !is_meant() => {}
                "eof" => break,
                "quit" | "q" => self.has_quit = true,
                "load" | "sload" | "in" => self.load(token, reader)?,
                word if words::is_line_command(word) => {
                    reader.input.rest_of_line();
                    if ["cd", "pushd"].contains(&word) {
                        self.warn(reader, token, "this is ignored: loads are relative to the file");
                    }
                }
                "(" => self.enclosed(reader),
                _ if self.item(token, reader, false) => {}
                _ if token.is_stray => self.warn(reader, token, body::describe_stray(&token)),
                word => {
                    let previous = std::mem::replace(&mut skipped_line, token.line);
                    if previous == 0 || previous + 1 < token.line {
                        self.warn(
                            reader,
                            token,
                            format!("{} begins no definition and no command", quote(word)),
                        );
                    }
                }
            }
        }
        Ok(())
    }

    fn warn(&mut self, reader: &Reader, token: Token, cause: impl Into<String>) {
        if !reader.is_library {
            self.outline.warnings.push((reader.file, Fault { at: token.at, cause: cause.into() }));
        }
    }

    /// What Full Maude would read, after its `(`.
    fn enclosed(&mut self, reader: &mut Reader) {
        while let Some(token) = reader.input.peek() {
            if words::definition(token.text).is_none() && !["set", "select"].contains(&token.text) {
                break;
            }
            reader.input.next();
            self.item(token, reader, true);
        }
        let mut depth = 1;
        while depth > 0 && !header::is_ahead(reader.input) {
            depth += reader.input.next().map_or(-depth, |token| token.nesting());
        }
    }

    /// Takes the definition or the command that begins with `first`, if there is one.
    fn item<'s>(&mut self, first: Token<'s>, reader: &mut Reader<'s>, is_enclosed: bool) -> bool {
        let context = Context {
            file: reader.file,
            file_name: (!reader.is_library).then(|| self.outline.files[reader.file].name.clone()),
            is_enclosed,
            auto_imports: self.auto_imports[usize::from(is_enclosed)].clone(),
        };
        if let Some(unit) = Unit::read(first, &mut reader.input, context, &mut self.outline.tags) {
            self.define(unit);
            return true;
        }
        if !words::is_command(first.text) {
            return false;
        }
        let (command, is_closed) = command(first, &mut reader.input, is_enclosed);
        match (first.text, &command[..]) {
            _ if !is_closed => self.warn(reader, first, "this command lacks a `)` or its final ` .`"),
            ("set", words @ ["include" | "protect" | "extend" | "oo" | "omod", ..]) => {
                let advice = "this is ignored: expected `set include MODULE on .` or `off .`";
                self.set(words, is_enclosed).unwrap_or_else(|| self.warn(reader, first, advice));
            }
            ("select", [name, "."]) => self.select(name),
            ("select", [name]) => self.select(name.trim_end_matches('.')),
            _ => {}
        }
        true
    }

    fn define(&mut self, unit: Unit) {
        let outline = &mut self.outline;
        let is_theory =
            |name: &Name| outline.find(name).is_some_and(|it| outline.units[it].kind == Kind::Theory);
        // A theory after a module is no program, so it is read only on request.
        let is_current = match unit.kind {
            Kind::Module => true,
            Kind::Theory => !self.is_selected && outline.current.as_ref().is_none_or(is_theory),
            Kind::View => false,
        };
        if is_current && unit.context.file_name.is_some() {
            (outline.current, self.is_selected) = (Some(unit.name.clone()), false);
        }
        outline.latest[usize::from(unit.context.is_enclosed)].insert(unit.name.clone(), outline.units.len());
        outline.units.push(unit);
    }

    fn select(&mut self, name: &str) {
        let (outline, name) = (&mut self.outline, Name::Module(name.into()));
        if outline.find(&name).is_some_and(|unit| outline.units[unit].context.file_name.is_some()) {
            (outline.current, self.is_selected) = (Some(name), true);
        }
    }

    fn set(&mut self, words: &[&str], is_enclosed: bool) -> Option<()> {
        let [mode @ .., name, state @ ("on" | "off"), "."] = words else { return None };
        let mode = match mode {
            _ if !words::is_name(name) || words::is_command(name) => return None,
            ["include"] => "include",
            ["protect"] => "protect",
            ["extend"] => "extend",
            ["oo" | "omod", "include"] => "oo include",
            _ => return None,
        };
        let imports = &mut self.auto_imports[usize::from(is_enclosed)];
        let is_other =
            |(old, module): &&AutoImport| module != name || (*old == "oo include") != (mode == "oo include");
        let added = (*state == "on").then(|| (mode, (*name).into()));
        *imports = imports.iter().filter(is_other).cloned().chain(added).collect();
        Some(())
    }

    fn load(&mut self, command: Token, reader: &mut Reader) -> Result<(), ReadError> {
        let name = file_name(reader.input.rest_of_line());
        let file = reader.file;
        let refuse = |loader: &Loader, cause: &str| {
            loader.outline.error(file, Fault { at: command.at, cause: format!("{} {cause}", quote(&name)) })
        };
        let path = if self.library_only {
            let cause = "is no file of Maude's library, and no other can be loaded here";
            self.library.find_own(&name).ok_or_else(|| refuse(self, cause))?
        } else {
            let cause = "cannot be loaded: it is not beside this file, in MAUDE_LIB or in Maude's library";
            self.library.find(&name, Some(reader.folder)).ok_or_else(|| refuse(self, cause))?
        };
        if command.text == "sload" && self.seen.contains(&path) {
            return Ok(());
        } else if self.open.contains(&path) {
            return Err(refuse(self, "is already being loaded: the loads are circular"));
        } else if self.open.len() > MAX_NESTING {
            return Err(refuse(self, &format!("nests loads deeper than the limit of {MAX_NESTING}")));
        } else if self.outline.files.len() > MAX_LOADS {
            return Err(refuse(self, &format!("exceeds the limit of {MAX_LOADS} loads")));
        }
        let bytes = self.fetch(&path).map_err(|cause| refuse(self, &cause))?;
        // Places name the file as the user would, where that is short.
        let near = [name.clone(), format!("{name}.maude")].map(|name| reader.folder.join(name));
        let shown = near.iter().find(|near| near.canonicalize().is_ok_and(|it| it == path)).unwrap_or(&path);
        self.read(&bytes, &shown.to_string_lossy(), Some(shown), self.library.owns(&path))
    }
}

/// The words of a command after `first`, and whether it ends as it should: at a period outside
/// parentheses, which is the last on its line unless the command is a `set`.
fn command<'s>(first: Token, input: &mut Lexer<'s>, is_enclosed: bool) -> (Vec<&'s str>, bool) {
    let (mut words, mut depth, mut first_definition) = (Vec::new(), 0, None);
    while let Some(token) = input.peek() {
        if token.begins_line && header::is_ahead(*input) {
            first_definition = first_definition.or(Some(*input));
            if depth == 0 {
                break;
            }
        }
        if is_enclosed && depth == 0 && token.text == ")" {
            break;
        }
        input.next();
        words.push(token.text);
        depth = (depth + token.nesting()).max(0);
        let is_last = || input.peek().is_none_or(|next| next.begins_line);
        if depth == 0 && token.text.ends_with('.') && (is_enclosed || first.text == "set" || is_last()) {
            return (words, true);
        }
    }
    *input = first_definition.unwrap_or(*input);
    (words, false)
}

/// The name in quotes, or up to the first blank that no backslash precedes.
fn file_name(line: &str) -> String {
    let line = line.trim_start();
    if let Some((name, _)) = line.strip_prefix('"').and_then(|rest| rest.split_once('"')) {
        return name.into();
    }
    let ends = |&(i, c): &(usize, char)| c.is_ascii_whitespace() && !line[..i].ends_with('\\');
    line[..line.char_indices().find(ends).map_or(line.len(), |(i, _)| i)].replace("\\ ", " ")
}

/// To Maude a carriage return is a blank, and ends no comment.
fn without_lone_returns(bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    if bytes.contains(&b'\r') && !bytes.contains(&0) {
        for i in 0..bytes.len() {
            if bytes[i] == b'\r' && bytes.get(i + 1) != Some(&b'\n') {
                bytes[i] = b' ';
            }
        }
    }
    bytes
}
