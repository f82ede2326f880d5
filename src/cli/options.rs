//! The flags of a proof search, which `prove`, `bench` and `compare` share.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use clap::{ArgAction, Args, ValueEnum, ValueHint};

use super::exit::Failure;
use super::input::MaudeFlag;
use crate::program::Terms;
use crate::rewrite::Strategy;
use crate::search::options::{
    CoefficientEncoding, Disunification, Guidance, InductionOrdering, Method, Mode, Options, OrderingKind,
    PrecedenceEncoding,
};
use crate::suite::Setup;

const SEARCH: &str = "Search";
const SOLVER: &str = "Solver";
const GUIDANCE: &str = "Guidance";

/// Thirty years stand for any longer limit, which a clock could not hold.
const LONGEST_SECONDS: f64 = 1e9;

#[derive(Args, Clone, Debug, PartialEq)]
pub struct TermsFlags {
    /// Ask about ground terms over the signature only
    #[arg(long)]
    ground: bool,
    /// The start terms; data only for a Maude program [default: all]
    #[arg(long, value_name = "TERMS")]
    terms: Option<Terms>,
}

impl TermsFlags {
    /// `--ground` counts unless `--terms` asks for data.
    pub fn terms(&self) -> Terms {
        self.terms.unwrap_or_default().or_ground(self.ground)
    }

    pub fn validate(&self) -> Result<(), Failure> {
        match self.terms.filter(|terms| self.ground && *terms != Terms::Ground) {
            Some(terms) => {
                Err(Failure::input(format!("`--ground` contradicts `--terms {}`", spelling(&terms))))
            }
            None => Ok(()),
        }
    }
}

#[derive(Args, Clone, Debug, PartialEq)]
pub struct SearchFlags {
    /// Override the file's strategy. With neither, rewriting is full
    #[arg(long)]
    strategy: Option<Strategy>,
    #[command(flatten)]
    pub start: TermsFlags,
    /// The module of a Maude file [default: the last]
    #[arg(long, value_name = "NAME")]
    pub module: Option<String>,
    #[command(flatten)]
    pub maude: MaudeFlag,
    /// Wall time for a problem, after which the answer is MAYBE
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Duration,
    /// Memory for a problem, Z3 included, above which the answer is MAYBE: 512M, 2G [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    memory: Option<u64>,
    /// Threads for a problem [default: the cores, shared among jobs]
    #[arg(long, value_name = "N", value_parser = count())]
    threads: Option<usize>,

    /// The techniques to use
    #[arg(long, value_enum, default_value_t, help_heading = SEARCH)]
    method: Method,
    /// Keep to the steps that can be exported for CeTA, as --format cpf and cpf2 do
    #[arg(long, help_heading = SEARCH)]
    pub certifiable: bool,
    /// Only these orderings, such as lpo,poly [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', action = ArgAction::Set, help_heading = SEARCH)]
    ordering: Vec<OrderingKind>,
    /// How the induction ordering is built
    #[arg(long, value_name = "KIND", value_enum, default_value_t, help_heading = SEARCH)]
    induction_ordering: InductionOrdering,
    /// How the formula A of a state is tested
    #[arg(long, value_enum, default_value_t, help_heading = SEARCH)]
    mode: Mode,

    /// How precedences reach Z3
    #[arg(long, value_name = "ENCODING", help_heading = SOLVER)]
    precedence_encoding: Option<PrecedenceEncoding>,
    /// How coefficients reach Z3
    #[arg(long, value_name = "ENCODING", help_heading = SOLVER)]
    coefficient_encoding: Option<CoefficientEncoding>,
    /// Who decides disequalities and irreducibility
    #[arg(long, value_name = "SOLVER", value_enum, default_value_t, help_heading = SOLVER)]
    disunification: Disunification,
    /// Turn the query cache off
    #[arg(long, help_heading = SOLVER)]
    no_cache: bool,
    /// Write each solver query to this folder, as an SMT-LIB 2 file
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = SOLVER)]
    dump_smt: Option<PathBuf>,

    /// Fix part of the precedence: 'f > g = h'. May be repeated
    #[arg(long, value_name = "CHAIN", allow_hyphen_values = true, help_heading = GUIDANCE)]
    precedence: Vec<String>,
    /// Fix the interpretation of a symbol: 'f(x, y) = 2*x + x*y + 1'. May be repeated
    #[arg(long, value_name = "EQUATION", allow_hyphen_values = true, help_heading = GUIDANCE)]
    interpret: Vec<String>,
    /// Assume that every instance of a term terminates. A proof that needs it answers MAYBE
    #[arg(long, value_name = "TERM", allow_hyphen_values = true, help_heading = GUIDANCE)]
    assume_terminates: Vec<String>,
    /// Assume that the branch of this instance of a reference term is empty. A proof that needs it
    /// answers MAYBE
    #[arg(long, value_name = "TERM", allow_hyphen_values = true, help_heading = GUIDANCE)]
    assume_empty: Vec<String>,
}

impl SearchFlags {
    /// The options of a search in this process.
    pub fn options(&self) -> Options {
        let default = Options::with_uncounted_cores();
        Options {
            strategy: self.strategy,
            ground: false,
            terms: self.start.terms(),
            timeout: self.timeout,
            memory_limit: self.memory.unwrap_or(default.memory_limit),
            method: self.method,
            orderings: self.ordering.clone(),
            threads: self.threads.unwrap_or(default.threads),
            cache: !self.no_cache,
            certifiable: self.certifiable,
            induction_ordering: self.induction_ordering,
            mode: self.mode,
            precedence_encoding: self.precedence_encoding,
            coefficient_encoding: self.coefficient_encoding,
            disunification: self.disunification,
            dump_smt: self.dump_smt.clone(),
            guidance: Guidance {
                precedence: self.precedence.clone(),
                interpretation: self.interpret.clone(),
                assume_terminates: self.assume_terminates.clone(),
                assume_empty: self.assume_empty.clone(),
            },
            has_deep_stack: false,
        }
    }

    /// The same search for the child processes of a suite, `jobs` at a time.
    pub fn setup(&self, jobs: usize) -> Setup {
        Setup {
            name: None,
            options: self.arguments(),
            strategy: self.strategy,
            terms: self.start.terms(),
            module: self.module.clone(),
            timeout: self.timeout,
            threads: self.threads,
            jobs,
            shard: None,
            certificates: None,
            certifier: None,
            dump_smt: self.dump_smt.clone(),
        }
    }

    /// The flags that can change a result, in one spelling and order, so that equal configurations
    /// have equal lists.
    pub fn arguments(&self) -> Vec<String> {
        // Naming every field makes a forgotten flag a compile error.
        let SearchFlags {
            strategy,
            start,
            module,
            maude,
            timeout,
            memory,
            threads,
            method,
            certifiable,
            ordering,
            induction_ordering,
            mode,
            precedence_encoding,
            coefficient_encoding,
            disunification,
            no_cache,
            dump_smt: _,
            precedence,
            interpret,
            assume_terminates,
            assume_empty,
        } = self;
        let orderings = ordering.iter().map(spelling).collect::<Vec<_>>().join(",");
        let single = [
            ("strategy", strategy.as_ref().map(spelling)),
            ("terms", (start.terms() == Terms::Data).then(|| "data".into())),
            ("module", module.clone()),
            ("maude", maude.maude.as_ref().map(|path| path.to_string_lossy().into())),
            ("timeout", Some(timeout.as_secs_f64().to_string())),
            ("memory", memory.map(|bytes| format!("{}K", bytes >> 10))),
            ("threads", threads.map(|threads| threads.to_string())),
            ("method", unless_default(method)),
            ("ordering", (!orderings.is_empty()).then_some(orderings)),
            ("induction-ordering", unless_default(induction_ordering)),
            ("mode", unless_default(mode)),
            ("precedence-encoding", precedence_encoding.as_ref().map(spelling)),
            ("coefficient-encoding", coefficient_encoding.as_ref().map(spelling)),
            ("disunification", unless_default(disunification)),
        ];
        let repeated = [
            ("precedence", precedence),
            ("interpret", interpret),
            ("assume-terminates", assume_terminates),
            ("assume-empty", assume_empty),
        ];
        let switches = [
            ("--ground", start.terms() == Terms::Ground),
            ("--no-cache", *no_cache),
            ("--certifiable", *certifiable),
        ];
        let mut words: Vec<String> =
            single.into_iter().filter_map(|(flag, value)| Some(format!("--{flag}={}", value?))).collect();
        words.extend(switches.into_iter().filter(|(_, on)| *on).map(|(flag, _)| flag.into()));
        for (flag, values) in repeated {
            words.extend(values.iter().map(|value| format!("--{flag}={value}")));
        }
        words
    }
}

fn spelling(value: &impl ValueEnum) -> String {
    value.to_possible_value().expect("no variant is skipped").get_name().into()
}

fn unless_default<T: ValueEnum + Default + PartialEq>(value: &T) -> Option<String> {
    (*value != T::default()).then(|| spelling(value))
}

/// A number of threads or jobs.
pub fn count() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=1024)
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::from_secs_f64(seconds.abs().min(LONGEST_SECONDS))),
        _ => Err("expected a number of seconds that is not negative, such as 10 or 0.5".into()),
    }
}

/// A size in whole kibibytes. A bare number counts mebibytes.
pub fn bytes(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "K" | "KB" | "KIB" => 0,
        "" | "M" | "MB" | "MIB" => 10,
        "G" | "GB" | "GIB" => 20,
        "T" | "TB" | "TIB" => 30,
        _ => return Err(format!("the unit {unit} is none of K, M, G and T")),
    };
    match number.trim().parse::<f64>().map(|number| number * f64::from(1 << shift)) {
        Ok(kibibytes) if kibibytes >= 1.0 => Ok((kibibytes as u64).saturating_mul(1 << 10)),
        _ => Err("expected a size above 0, such as 512M or 2G".into()),
    }
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[derive(Parser)]
    #[command(no_binary_name = true)]
    struct Line {
        #[command(flatten)]
        flags: SearchFlags,
    }

    fn flags(line: &str) -> SearchFlags {
        Line::parse_from(shlex::split(line).unwrap()).flags
    }

    #[test]
    fn a_child_process_gets_the_same_flags() {
        let given = flags(
            "--strategy context-sensitive --ground --module M --maude bin/maude --timeout 0.25 --memory 1.5G --threads 3 \
             --method induction --ordering lpo,size-change --induction-ordering single \
             --mode satisfiability --precedence-encoding bool --coefficient-encoding nia \
             --disunification z3 --no-cache --certifiable --precedence '- > +' --precedence 'f > g' \
             --interpret 'f(x) = x + 1' --assume-terminates 'f(x)' --assume-empty 'g(a)'",
        );
        assert_eq!(Line::parse_from(given.arguments()).flags, given);
        assert_eq!(given.options().memory_limit, 3 << 29);
    }

    #[test]
    fn equal_configurations_are_spelled_alike() {
        assert_eq!(flags("--method auto --timeout 60.0").arguments(), flags("").arguments());
        assert_eq!(flags("--memory 1g").arguments(), flags("--memory 1024").arguments());
    }

    #[test]
    fn senseless_limits_are_refused() {
        assert!(["-1", "nan", "soon", ""].iter().all(|text| seconds(text).is_err()));
        assert!(["0", "-1G", "4X", "G", ""].iter().all(|text| bytes(text).is_err()));
        assert_eq!(seconds("inf"), Ok(Duration::from_secs_f64(LONGEST_SECONDS)));
    }
}
