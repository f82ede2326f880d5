//! What a machine looks up about a program. It is computed once.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::literals;
use super::value::Head;
use crate::program::{Builtin, Conclusion, Program, Sort, SortSet, Variable};
use crate::term::{Sym, Term};

#[derive(Default)]
pub struct Entry {
    /// It ends in 0.
    pub list: Vec<usize>,
    /// The statements whose left sides may match a term with this root, perhaps by collapsing.
    pub equations: Vec<usize>,
    pub memberships: Vec<usize>,
    pub literal: Option<Head>,
    /// The zero and the minus of a successor.
    pub numbers: Option<(Sym, Option<Sym>)>,
    /// For each declaration, whether the results of calls are sure to keep to it.
    pub kept: Vec<bool>,
    pub has_reducible_identity: bool,
}

impl Entry {
    pub fn has_statements(&self) -> bool {
        !self.equations.is_empty() || !self.memberships.is_empty()
    }

    /// The entries of the list before its first 0, and those after it.
    pub fn stages(&self) -> (&[usize], &[usize]) {
        stages(&self.list)
    }
}

pub fn stages(list: &[usize]) -> (&[usize], &[usize]) {
    let zero = list.iter().position(|&entry| entry == 0).unwrap_or(list.len());
    (&list[..zero], list.get(zero + 1..).unwrap_or_default())
}

/// Whether these entries of a list name the argument. A flat term's arguments all count as the first.
pub fn names(entries: &[usize], argument: usize, is_flat: bool) -> bool {
    entries.contains(&if is_flat { 1 } else { argument + 1 })
}

/// The *root* of a literal is its family, or the zero, the successor or the minus. The variables of
/// start terms have a root of their own.
pub struct Tables {
    pub(super) entries: Vec<Entry>,
    /// For each sort, the roots that its terms may have.
    roots: Vec<FixedBitSet>,
    /// All sorts, and the kinds that Maude surely expects error terms in.
    checked: SortSet,
    /// The least sort of each literal that the program mentions.
    pub(super) literal_sorts: FxHashMap<Head, Sort>,
}

impl std::ops::Index<Sym> for Tables {
    type Output = Entry;

    fn index(&self, f: Sym) -> &Entry {
        &self.entries[f.index()]
    }
}

impl Tables {
    /// Without what takes the tables themselves to find out.
    pub(super) fn bare(program: &Program) -> Tables {
        let entry = |f: Sym| Entry {
            list: program.signature[f].list(),
            literal: literals::head(program, f),
            numbers: match program.builtin(f) {
                Some(Builtin::Successor { zero }) => Some((*zero, literals::minus(program, f))),
                _ => None,
            },
            kept: vec![false; program.operator(f).declarations.len()],
            ..Entry::default()
        };
        let entries: Vec<Entry> = program.symbols().map(entry).chain([Entry::default()]).collect();
        let sort =
            |f: Sym| Some((entries[f.index()].literal.clone()?, program.operator(f).declarations[0].result));
        let literal_sorts = program.symbols().filter_map(sort).collect();
        let (sorts, mut checked) = (&program.sorts, program.sorts.none());
        checked.extend((0..sorts.names.len()).filter(|&sort| !sorts.is_kind(sort)));
        let plain = program.operators.iter().filter(|operator| operator.builtin.is_none());
        let own = plain.flat_map(|operator| &operator.declarations).filter(|it| it.place.is_some());
        checked.extend(own.map(|declaration| declaration.result));
        checked.extend(program.statements.iter().flat_map(|it| &it.variables).map(|variable| variable.sort));
        let mut tables = Tables { entries, roots: Vec::new(), checked, literal_sorts };
        tables.find_roots(program);
        for (number, statement) in program.statements.iter().enumerate() {
            let admits = |&f: &Sym| tables.admits(program, &statement.lhs, &statement.variables, f);
            let roots: Vec<Sym> = match tables.rigid_root(program, &statement.lhs) {
                Some(f) => vec![f],
                None => program.symbols().chain([tables.variable_root()]).filter(admits).collect(),
            };
            for f in roots {
                let entry = &mut tables.entries[f.index()];
                if statement.rhs().is_some() { &mut entry.equations } else { &mut entry.memberships }
                    .push(number);
            }
        }
        tables
    }

    fn find_roots(&mut self, program: &Program) {
        let sorts = &program.sorts;
        let mut direct = vec![FixedBitSet::with_capacity(self.entries.len()); sorts.names.len()];
        for f in program.symbols() {
            let declarations = &program.operator(f).declarations;
            declarations.iter().for_each(|declaration| direct[declaration.result].insert(f.index()));
        }
        for statement in &program.statements {
            let Conclusion::Membership(sort) = statement.conclusion else { continue };
            match self.rigid_root(program, &statement.lhs) {
                Some(f) => direct[sort].insert(f.index()),
                None => {
                    let all = program.symbols().filter(|&f| program.kind(f) == sorts.kinds[sort]);
                    direct[sort].extend(all.map(Sym::index));
                }
            }
        }
        let roots = |below: &FixedBitSet| {
            let mut all = FixedBitSet::with_capacity(self.entries.len());
            below.ones().for_each(|sort| all.union_with(&direct[sort]));
            all.insert(self.variable_root().index());
            all
        };
        self.roots = sorts.below.iter().map(roots).collect();
    }

    /// Whether a variable of this sort or kind is sure to have just that. In a kind where Maude expects
    /// no error terms it skips sort checks, so a variable of the kind may pass for one of a sort.
    pub fn is_checked(&self, sort: Sort) -> bool {
        self.checked.contains(sort)
    }

    pub fn variable_root(&self) -> Sym {
        Sym(self.entries.len() as u32 - 1)
    }

    /// Whether a term of this sort may have this root.
    pub fn holds(&self, sort: Sort, root: Sym) -> bool {
        self.roots[sort].contains(root.index())
    }

    /// The roots that a term with this head may have as it stands: several for an unknown number.
    pub fn roots_of(&self, head: &Head) -> [Option<Sym>; 3] {
        let root = match head {
            Head::Apply(f) | Head::Tower(f, _) | Head::Text(f, _) => Some(*f),
            Head::Variable(..) => Some(self.variable_root()),
            Head::Unknown(_) => None,
            Head::Integer(successor, value) => {
                let (zero, minus) = self[*successor].numbers.unzip();
                match value.as_constant().map(|value| value.cmp(&0.into())) {
                    Some(std::cmp::Ordering::Greater) => Some(*successor),
                    Some(std::cmp::Ordering::Equal) => zero,
                    Some(std::cmp::Ordering::Less) => minus.flatten(),
                    None => return [Some(*successor), zero, minus.flatten()],
                }
            }
        };
        [root, None, None]
    }

    /// The root of a term of the program as it stands.
    pub fn root(&self, term: &Term) -> Option<Sym> {
        let f = term.root()?;
        self[f].literal.as_ref().map_or(Some(f), |literal| self.roots_of(literal)[0])
    }

    /// The root of all instances of the pattern, if they plainly have one.
    pub fn rigid_root(&self, program: &Program, pattern: &Term) -> Option<Sym> {
        let operator = program.operator(pattern.root()?);
        self.root(pattern).filter(|_| operator.identity.is_none() && !operator.is_idempotent)
    }

    /// Whether an instance of the pattern may have this root. A constant of a witness may have any.
    pub fn admits(&self, program: &Program, pattern: &Term, variables: &[Variable], root: Sym) -> bool {
        let Some(f) = pattern.root() else {
            return pattern.as_var().is_some_and(|x| self.holds(variables[x as usize].sort, root));
        };
        let Some(operator) = program.operators.get(f.index()) else { return true };
        let (args, admits) = (pattern.args(), |arg, root| self.admits(program, arg, variables, root));
        if self.root(pattern) == Some(root)
            || operator.is_idempotent && args.iter().all(|arg| admits(arg, root))
        {
            return true;
        }
        let Some(unit) = operator.identity.as_ref().and_then(|identity| self.root(&identity.term)) else {
            return false;
        };
        let mut solid = args.iter().filter(|arg| !admits(arg, unit));
        let is_single = |arg: &Term| args.iter().filter(|&other| other == arg).count() == 1;
        match (solid.next(), solid.next()) {
            (None, _) => root == unit || args.iter().any(|arg| is_single(arg) && admits(arg, root)),
            (Some(arg), None) => admits(arg, root),
            _ => false,
        }
    }
}
