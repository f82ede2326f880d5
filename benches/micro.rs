//! Micro-benchmarks: `cargo bench --features workloads --bench micro`.

use divan::Bencher;
use rangifer::workloads;

fn main() {
    divan::main();
}

#[divan::bench(args = [10, 100, 1000])]
fn unification(bencher: Bencher<'_, '_>, variables: u32) {
    bencher.bench_local(workloads::unification(variables));
}

#[divan::bench(args = [10, 100, 1000])]
fn narrowing(bencher: Bencher<'_, '_>, functions: usize) {
    bencher.bench_local(workloads::narrowing(functions));
}

#[divan::bench(args = [10, 100], sample_count = 20)]
fn encoding_lpo(bencher: Bencher<'_, '_>, functions: usize) {
    bencher.bench_local(workloads::encoding(functions, true));
}

#[divan::bench(args = [10, 100], sample_count = 20)]
fn encoding_polynomials(bencher: Bencher<'_, '_>, functions: usize) {
    bencher.bench_local(workloads::encoding(functions, false));
}

#[divan::bench(args = [10, 100, 1000], sample_count = 20)]
fn replay(bencher: Bencher<'_, '_>, functions: usize) {
    bencher.bench_local(workloads::replay(functions));
}
