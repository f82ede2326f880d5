//! What Maude is told: the definitions that some modules need, and then `upModule` for each.

use rustc_hash::FxHashSet;

use super::source::{AutoImport, Kind, Lexer, Line, Name, Outline, Unit};

/// With a number, this word begins a section. Maude warns that it skips the word, but only if it
/// stands outside all definitions.
pub const MARK: &str = "rangifer-section-";

/// The parameter under which Maude shows which sorts a theory declares.
pub const THEORY_PARAMETER: &str = "rangifer";

const META_LEVEL: &str = "META-LEVEL";

/// A part of the script, and of the output that it causes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Section {
    Setup,
    Definition(usize),
    /// `upModule` of this unit.
    Module(usize),
    /// The sorts of a module that has this theory for its parameter.
    TheorySorts(usize),
    End,
}

#[derive(Default)]
pub struct Script {
    pub text: String,
    /// For each line, the unit and the offset that it comes from.
    pub origins: Vec<Option<(usize, usize)>>,
    pub sections: Vec<Section>,
    pub is_rehearsal: bool,
    auto_imports: Vec<AutoImport>,
}

impl Script {
    /// Asks for the flat modules of `targets`, none of which needs a unit with a fault.
    pub fn reading(outline: &Outline, targets: &[usize]) -> Script {
        let units = definitions(outline, targets);
        let mut script = Script::new(outline);
        let meta_level = script.secure_meta_level(outline, &units);
        for &unit in &units {
            script.define(unit, &outline.units[unit], &outline.units[unit].lines);
        }
        script.begin(Section::Setup);
        script.switch_to(&[]);
        for option in ["show command", "show stats", "print mixfix", "print format"] {
            script.line(&format!("set {option} off ."));
        }
        for &target in targets {
            let unit = &outline.units[target];
            let name = unit.name.text();
            script.begin(Section::Module(target));
            script.line(&format!("red in {meta_level} : upModule('{name}, true) ."));
            if unit.kind == Kind::Theory {
                script.begin(Section::TheorySorts(target));
                script.line(&format!("smod rangifer-theory{{{THEORY_PARAMETER} :: {name}}} is endsm"));
                script.line(&format!("red in {meta_level} : upSorts('rangifer-theory, true) ."));
            }
        }
        script.begin(Section::End);
        script
    }

    /// If a definition needs it: a script without the text that could be taken for commands. It has
    /// a syntax error unless Maude ends each definition where the reader does.
    pub fn rehearsal(outline: &Outline, targets: &[usize]) -> Option<Script> {
        let units = definitions(outline, targets);
        let last = units.iter().rposition(|&unit| outline.units[unit].rehearsal.is_some())?;
        let mut script = Script { is_rehearsal: true, ..Script::new(outline) };
        // After an error in an earlier definition, Maude may be anywhere in its grammar.
        for &number in &units[..=last] {
            let unit = &outline.units[number];
            script.define(number, unit, unit.rehearsal.as_ref().unwrap_or(&unit.lines));
        }
        script.begin(Section::End);
        Some(script)
    }

    fn new(outline: &Outline) -> Script {
        let mut script = Script { auto_imports: outline.auto_imports.to_vec(), ..Script::default() };
        script.begin(Section::Setup);
        script
    }

    fn line(&mut self, text: &str) {
        self.text.extend([text, "\n"]);
        self.origins.push(None);
    }

    fn begin(&mut self, section: Section) {
        self.line(&format!("{MARK}{}", self.sections.len()));
        self.sections.push(section);
    }

    fn define(&mut self, number: usize, unit: &Unit, lines: &[Line]) {
        self.begin(Section::Definition(number));
        self.switch_to(&unit.context.auto_imports);
        for line in lines {
            self.text.extend([&line.text, "\n"]);
            self.origins.push(Some((number, line.at)));
        }
    }

    fn switch_to(&mut self, auto_imports: &[AutoImport]) {
        if self.auto_imports != auto_imports {
            for (mode, name) in std::mem::replace(&mut self.auto_imports, auto_imports.to_vec()) {
                self.line(&format!("set {mode} {name} off ."));
            }
            auto_imports.iter().for_each(|(mode, name)| self.line(&format!("set {mode} {name} on .")));
        }
    }

    /// The module in which to call `upModule`. Maude rebuilds META-LEVEL on any definition that
    /// takes the name of one of its parts. Then a copy under other names serves instead, so the
    /// user's names mean just what they mean to Maude, also in the library's other modules.
    fn secure_meta_level(&mut self, outline: &Outline, units: &[usize]) -> String {
        let parts = outline.closure_in_prelude(META_LEVEL);
        let names: FxHashSet<&Name> = parts.iter().map(|&part| &outline.units[part].name).collect();
        if !units.iter().any(|&unit| names.contains(&outline.units[unit].name)) {
            return META_LEVEL.into();
        }
        self.switch_to(&[]);
        for line in parts.iter().flat_map(|&part| &outline.units[part].lines) {
            let (mut text, mut previous) = (String::new(), "");
            for token in Lexer::new(&line.text) {
                // Elsewhere the name of a view may be that of a sort.
                let is_view = ["view", "{"].contains(&std::mem::replace(&mut previous, token.text));
                if names.contains(&Name::Module(token.text.into()))
                    || is_view && names.contains(&Name::View(token.text.into()))
                {
                    text.push_str("rangifer-");
                }
                text.extend([token.text, " "]);
            }
            self.line(&text);
        }
        format!("rangifer-{META_LEVEL}")
    }
}

/// The units that Maude must be given. A theory of the prelude is given again where its operators
/// may stay abstract, since only their tags tell them from constructors.
fn definitions(outline: &Outline, targets: &[usize]) -> Vec<usize> {
    let is_abstract = |unit: &Unit| unit.kind == Kind::Theory || !unit.parameters.is_empty();
    let has_parameters = targets.iter().any(|&target| is_abstract(&outline.units[target]));
    let mut units = outline.closure(targets);
    units.retain(|&number| {
        let unit = &outline.units[number];
        number >= outline.preloaded || has_parameters && unit.kind == Kind::Theory && unit.declares_operators
    });
    units
}
