//! Loads Z3 when it is first called. Loading takes longer than most problems do, and these never call it.

use std::ffi::{CStr, CString, c_void};
use std::sync::OnceLock;

pub use z3_sys as sys;

/// Ends the program with the status of an internal error. A stub can neither return one nor unwind.
fn give_up(cause: &str) -> ! {
    eprintln!("error: {cause}; install Z3, on Debian or Ubuntu with `apt-get install libz3-dev`");
    std::process::exit(3)
}

/// The address of a function of the system's Z3. Ends the program if that is missing.
pub fn address(function: &CStr) -> *mut c_void {
    static LIBRARY: OnceLock<usize> = OnceLock::new();
    let open = |name: &str| {
        let name = CString::new(name).ok()?;
        // SAFETY: the name is a C string, and Z3's initialisers may run on any thread.
        let library = unsafe { libc::dlopen(name.as_ptr(), libc::RTLD_LAZY) };
        (!library.is_null()).then_some(library as usize)
    };
    let library = *LIBRARY.get_or_init(|| {
        let names = option_env!("RANGIFER_Z3_NAMES").unwrap_or_default();
        let library = names.split(':').find_map(open);
        library.unwrap_or_else(|| give_up(&format!("the Z3 library cannot be loaded as any of {names}")))
    });
    // SAFETY: the library is never closed.
    let address = unsafe { libc::dlsym(library as *mut c_void, function.as_ptr()) };
    if address.is_null() {
        give_up(&format!("the Z3 library has no function {function:?}"));
    }
    address
}

/// Defines the functions of Z3 that rangifer calls, each as a stub that loads the library. The linker then
/// finds no use for the library, and leaves it out. With a function that is missing here, all still works,
/// but each process starts by loading Z3.
///
/// Only a program may do this: in a library the stubs could clash with its user's own Z3.
#[macro_export]
macro_rules! load_z3_on_first_use {
    () => {
        $crate::z3_stubs! {
            Z3_ast_to_string(a: Z3_context, b: Z3_ast) -> Z3_string;
            Z3_ast_vector_dec_ref(a: Z3_context, b: Z3_ast_vector);
            Z3_ast_vector_get(a: Z3_context, b: Z3_ast_vector, c: c_uint) -> Option<Z3_ast>;
            Z3_ast_vector_inc_ref(a: Z3_context, b: Z3_ast_vector);
            Z3_ast_vector_size(a: Z3_context, b: Z3_ast_vector) -> c_uint;
            Z3_dec_ref(a: Z3_context, b: Z3_ast);
            Z3_del_config(a: Z3_config);
            Z3_del_context(a: Z3_context);
            Z3_get_ast_hash(a: Z3_context, b: Z3_ast) -> c_uint;
            Z3_get_ast_id(a: Z3_context, b: Z3_ast) -> c_uint;
            Z3_get_bool_value(a: Z3_context, b: Z3_ast) -> Z3_lbool;
            Z3_get_bv_sort_size(a: Z3_context, b: Z3_sort) -> c_uint;
            Z3_get_numeral_small(a: Z3_context, b: Z3_ast, c: *mut i64, d: *mut i64) -> bool;
            Z3_get_numeral_uint64(a: Z3_context, b: Z3_ast, c: *mut u64) -> bool;
            Z3_get_sort(a: Z3_context, b: Z3_ast) -> Option<Z3_sort>;
            Z3_get_sort_kind(a: Z3_context, b: Z3_sort) -> Z3_sort_kind;
            Z3_inc_ref(a: Z3_context, b: Z3_ast);
            Z3_interrupt(a: Z3_context);
            Z3_is_eq_ast(a: Z3_context, b: Z3_ast, c: Z3_ast) -> bool;
            Z3_mk_add(a: Z3_context, b: c_uint, c: *const Z3_ast) -> Option<Z3_ast>;
            Z3_mk_and(a: Z3_context, b: c_uint, c: *const Z3_ast) -> Option<Z3_ast>;
            Z3_mk_bool_sort(a: Z3_context) -> Option<Z3_sort>;
            Z3_mk_bv_sort(a: Z3_context, b: c_uint) -> Option<Z3_sort>;
            Z3_mk_bvadd(a: Z3_context, b: Z3_ast, c: Z3_ast) -> Option<Z3_ast>;
            Z3_mk_bvmul(a: Z3_context, b: Z3_ast, c: Z3_ast) -> Option<Z3_ast>;
            Z3_mk_bvsub(a: Z3_context, b: Z3_ast, c: Z3_ast) -> Option<Z3_ast>;
            Z3_mk_bvuge(a: Z3_context, b: Z3_ast, c: Z3_ast) -> Option<Z3_ast>;
            Z3_mk_bvule(a: Z3_context, b: Z3_ast, c: Z3_ast) -> Option<Z3_ast>;
            Z3_mk_config() -> Option<Z3_config>;
            Z3_mk_const(a: Z3_context, b: Z3_symbol, c: Z3_sort) -> Option<Z3_ast>;
            Z3_mk_context_rc(a: Z3_config) -> Option<Z3_context>;
            Z3_mk_extract(a: Z3_context, b: c_uint, c: c_uint, d: Z3_ast) -> Option<Z3_ast>;
            Z3_mk_false(a: Z3_context) -> Option<Z3_ast>;
            Z3_mk_ge(a: Z3_context, b: Z3_ast, c: Z3_ast) -> Option<Z3_ast>;
            Z3_mk_gt(a: Z3_context, b: Z3_ast, c: Z3_ast) -> Option<Z3_ast>;
            Z3_mk_iff(a: Z3_context, b: Z3_ast, c: Z3_ast) -> Option<Z3_ast>;
            Z3_mk_implies(a: Z3_context, b: Z3_ast, c: Z3_ast) -> Option<Z3_ast>;
            Z3_mk_int_sort(a: Z3_context) -> Option<Z3_sort>;
            Z3_mk_int_symbol(a: Z3_context, b: c_int) -> Option<Z3_symbol>;
            Z3_mk_ite(a: Z3_context, b: Z3_ast, c: Z3_ast, d: Z3_ast) -> Option<Z3_ast>;
            Z3_mk_le(a: Z3_context, b: Z3_ast, c: Z3_ast) -> Option<Z3_ast>;
            Z3_mk_mul(a: Z3_context, b: c_uint, c: *const Z3_ast) -> Option<Z3_ast>;
            Z3_mk_not(a: Z3_context, b: Z3_ast) -> Option<Z3_ast>;
            Z3_mk_or(a: Z3_context, b: c_uint, c: *const Z3_ast) -> Option<Z3_ast>;
            Z3_mk_real_sort(a: Z3_context) -> Option<Z3_sort>;
            Z3_mk_solver_for_logic(a: Z3_context, b: Z3_symbol) -> Option<Z3_solver>;
            Z3_mk_solver_from_tactic(a: Z3_context, b: Z3_tactic) -> Option<Z3_solver>;
            Z3_mk_string_symbol(a: Z3_context, b: Z3_string) -> Option<Z3_symbol>;
            Z3_mk_sub(a: Z3_context, b: c_uint, c: *const Z3_ast) -> Option<Z3_ast>;
            Z3_mk_tactic(a: Z3_context, b: Z3_string) -> Option<Z3_tactic>;
            Z3_mk_true(a: Z3_context) -> Option<Z3_ast>;
            Z3_mk_unsigned_int64(a: Z3_context, b: u64, c: Z3_sort) -> Option<Z3_ast>;
            Z3_mk_zero_ext(a: Z3_context, b: c_uint, c: Z3_ast) -> Option<Z3_ast>;
            Z3_model_dec_ref(a: Z3_context, b: Z3_model);
            Z3_model_eval(a: Z3_context, b: Z3_model, c: Z3_ast, d: bool, e: *mut Z3_ast) -> bool;
            Z3_model_inc_ref(a: Z3_context, b: Z3_model);
            Z3_set_error_handler(a: Z3_context, b: Z3_error_handler);
            Z3_solver_assert(a: Z3_context, b: Z3_solver, c: Z3_ast);
            Z3_solver_check(a: Z3_context, b: Z3_solver) -> Z3_lbool;
            Z3_solver_check_assumptions(a: Z3_context, b: Z3_solver, c: c_uint, d: *const Z3_ast) -> Z3_lbool;
            Z3_solver_dec_ref(a: Z3_context, b: Z3_solver);
            Z3_solver_from_string(a: Z3_context, b: Z3_solver, c: Z3_string);
            Z3_solver_get_assertions(a: Z3_context, b: Z3_solver) -> Option<Z3_ast_vector>;
            Z3_solver_get_model(a: Z3_context, b: Z3_solver) -> Option<Z3_model>;
            Z3_solver_get_unsat_core(a: Z3_context, b: Z3_solver) -> Option<Z3_ast_vector>;
            Z3_solver_inc_ref(a: Z3_context, b: Z3_solver);
            Z3_solver_pop(a: Z3_context, b: Z3_solver, c: c_uint);
            Z3_solver_push(a: Z3_context, b: Z3_solver);
            Z3_solver_to_string(a: Z3_context, b: Z3_solver) -> Z3_string;
            Z3_sort_to_ast(a: Z3_context, b: Z3_sort) -> Option<Z3_ast>;
            Z3_tactic_and_then(a: Z3_context, b: Z3_tactic, c: Z3_tactic) -> Option<Z3_tactic>;
            Z3_tactic_dec_ref(a: Z3_context, b: Z3_tactic);
            Z3_tactic_inc_ref(a: Z3_context, b: Z3_tactic);
        }
    };
}

#[cfg(shared_z3)]
#[doc(hidden)]
#[macro_export]
macro_rules! z3_stubs {
    ($($name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        mod z3_stubs {
            use std::ffi::{CStr, c_int, c_uint, c_void};
            use std::sync::OnceLock;

            use $crate::library::sys::{self, *};

            $(#[unsafe(no_mangle)]
            unsafe extern "C" fn $name($($argument: $type),*) $(-> $result)? {
                type Function = unsafe extern "C" fn($($type),*) $(-> $result)?;
                const _: Function = sys::$name;
                static REAL: OnceLock<Function> = OnceLock::new();
                let real = REAL.get_or_init(|| {
                    let name = CStr::from_bytes_with_nul(concat!(stringify!($name), "\0").as_bytes());
                    let address = $crate::library::address(name.expect("the name ends in a zero"));
                    // SAFETY: the constant above shows that this is the type of the function.
                    unsafe { std::mem::transmute::<*mut c_void, Function>(address) }
                });
                // SAFETY: the caller keeps the contract of the real function.
                unsafe { real($($argument),*) }
            })*
        }
    };
}

/// A static Z3 needs no loading, and other systems' linkers keep the library anyway.
#[cfg(not(shared_z3))]
#[doc(hidden)]
#[macro_export]
macro_rules! z3_stubs {
    ($($declarations:tt)*) => {};
}
