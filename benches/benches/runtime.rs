//! What the runtime costs on small inputs, and what a second device gains.

use criterion::{Criterion, criterion_group, criterion_main};
use skel::prelude::*;
use skel_benches::Contest;

const SHORT: usize = 10_000;

#[skeleton(map)]
fn affine(x: f32) -> f32 {
    2.0 * x + 1.0
}

#[skeleton(map)]
fn wander(mut x: f32, steps: u32) -> f32 {
    for _ in 0..steps {
        x = skel::math::cos(x) + 0.5;
    }
    x
}

fn short_map_on_the_cpu(criterion: &mut Criterion) {
    let values = vec![1.5_f32; SHORT];
    let x = Context::select("cpu").unwrap().vector(values.clone());
    let mut contest = Contest::new("short_map_cpu");
    contest.enter("loop", || {
        std::hint::black_box(&values).iter().map(|&x| affine(x)).collect::<Vec<f32>>()
    });
    contest.enter("skel", || affine::map(&x).eval().unwrap());
    contest.run(criterion, &["loop"]);
}

#[cfg(feature = "opencl")]
fn short_map_on_opencl(criterion: &mut Criterion) {
    let x = Context::select("opencl:0").unwrap().vector(vec![1.5_f32; SHORT]);
    let source = "kernel void affine(global const float* x, global float* y) {
        y[get_global_id(0)] = 2.0f * x[get_global_id(0)] + 1.0f;
    }";
    let queue = ocl::ProQue::builder().src(source).dims(SHORT).build().unwrap();
    let [from, to] = [(); 2].map(|()| queue.buffer_builder().fill_val(1.5_f32).build().unwrap());
    let kernel = queue.kernel_builder("affine").arg(&from).arg(&to).build().unwrap();
    let mut contest = Contest::new("short_map_opencl");
    // SAFETY: both buffers have an element for each work-item.
    contest.enter("by_hand", || unsafe { kernel.enq() }.and_then(|()| queue.finish()).unwrap());
    contest.enter("skel", || affine::map(&x).eval().unwrap());
    contest.run(criterion, &["by_hand"]);
}

#[cfg(not(feature = "opencl"))]
fn short_map_on_opencl(_: &mut Criterion) {}

fn two_devices(criterion: &mut Criterion) {
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build_global()
        .expect("nothing has used the pool yet");
    let mut contest = Contest::new("devices");
    for (name, devices) in [("one", "cpu"), ("two", "cpu,cpu")] {
        let x = Context::select(devices).unwrap().vector(vec![0.3_f32; 4000]);
        contest.enter(name, move || wander::map(&x, 500).eval().unwrap());
    }
    contest.run(criterion, &["one"]);
}

criterion_group!(benches, two_devices, short_map_on_the_cpu, short_map_on_opencl);
criterion_main!(benches);
