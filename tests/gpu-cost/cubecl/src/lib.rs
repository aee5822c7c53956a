//! CubeCL's sum and product of `f32`, behind C functions. Each returns when its result is ready.

use cubecl::Runtime;
use cubecl::cuda::{CudaDevice, CudaRuntime};
use cubecl::future::block_on;
use cubecl::prelude::*;
use cubecl::std::tensor::TensorHandle;
use cubek::matmul::definition::MatmulElems;
use cubek::matmul::launch::{Strategy, launch_ref};
use cubek::std::InputBinding;

type Matrix = TensorHandle<CudaRuntime>;

/// As many blocks of 256 threads as the modelled GPU holds at once.
const BLOCKS: u32 = 8 * 108;

fn client() -> ComputeClient<CudaRuntime> {
    CudaRuntime::client(&CudaDevice::default())
}

fn float() -> Type {
    f32::as_type_native_unchecked()
}

fn read(matrix: Matrix) -> Vec<f32> {
    f32::from_bytes(&client().read_one_unchecked(matrix.handle)).to_vec()
}

/// # Safety
///
/// There are that many values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn upload(values: *const f32, rows: usize, columns: usize) -> Box<Matrix> {
    // SAFETY: the caller vouches for them.
    let values = unsafe { std::slice::from_raw_parts(values, rows * columns) };
    let handle = client().create_from_slice(f32::as_bytes(values));
    block_on(client().sync()).expect("the upload works");
    Box::new(Matrix::new_contiguous([rows, columns], handle, float().storage_type()))
}

/// # Safety
///
/// There is room for its values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn download(matrix: &Matrix, room: *mut f32) {
    let values = read(matrix.clone());
    // SAFETY: the caller vouches for the room.
    unsafe { room.copy_from_nonoverlapping(values.as_ptr(), matrix.shape().iter().product()) };
}

#[unsafe(no_mangle)]
pub extern "C" fn sum(values: &Matrix) -> f32 {
    let (client, element) = (client(), float().storage_type().elem_type());
    let total = Matrix::zeros(&client, [1], float());
    let (input, output) = (values.clone().binding(), total.clone().binding());
    cubek::reduce::shared_sum(&client, input, output, BLOCKS, element)
        .expect("CUDA has atomic sums");
    read(total)[0]
}

/// CubeCL's default would round the factors to TF32, for the tensor cores. Of its two kernels in `f32`,
/// this one has half the modelled time.
#[unsafe(no_mangle)]
pub extern "C" fn product(left: &Matrix, right: &Matrix, output: &Matrix) {
    let [left, right] =
        [left, right].map(|own| InputBinding::new(own.clone().binding(), float().storage_type()));
    let strategy = Strategy::SimpleUnit(Default::default());
    let mut types = MatmulElems::from_single_dtype(float());
    launch_ref(&strategy, &client(), left, right, output.clone().binding(), &mut types)
        .expect("the shapes fit");
    block_on(client().sync()).expect("the kernel runs");
}
