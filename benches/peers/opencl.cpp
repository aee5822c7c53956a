// Boost.Compute and CLBlast, behind C functions. Each waits for its work, as a call of skel does.

#define CL_TARGET_OPENCL_VERSION 120

#include <cstddef>
#include <stdexcept>
#include <string>

#include <boost/compute/algorithm/copy_if.hpp>
#include <boost/compute/algorithm/inclusive_scan.hpp>
#include <boost/compute/algorithm/inner_product.hpp>
#include <boost/compute/algorithm/reduce.hpp>
#include <boost/compute/algorithm/sort.hpp>
#include <boost/compute/algorithm/transform.hpp>
#include <boost/compute/core.hpp>
#include <boost/compute/lambda.hpp>
#include <clblast.h>

namespace compute = boost::compute;
using compute::buffer;
using compute::command_queue;
using compute::lambda::_1;

template <class T> static auto begin(buffer* values) { return compute::make_buffer_iterator<T>(*values, 0); }
template <class T> static auto end(buffer* values) { return begin<T>(values) + values->size() / sizeof(T); }

template <class T> static void product(command_queue* queue, buffer* a, buffer* b, buffer* c, size_t side) {
    const auto plain = clblast::Transpose::kNo;
    const auto status = clblast::Gemm<T>(clblast::Layout::kRowMajor, plain, plain, side, side, side, 1, a->get(), 0,
                                         side, b->get(), 0, side, 0, c->get(), 0, side, &queue->get());
    if (status != clblast::StatusCode::kSuccess) throw std::runtime_error("CLBlast: " + std::to_string(int(status)));
    queue->finish();
}

extern "C" {

command_queue* device_open(const char* name) {
    const compute::device device = compute::system::find_device(name);
    return new command_queue(compute::context(device), device);
}

buffer* buffer_new(command_queue* queue, size_t bytes) { return new buffer(queue->get_context(), bytes); }

void buffer_free(buffer* values) { delete values; }

void buffer_write(command_queue* queue, buffer* to, const void* from) {
    queue->enqueue_write_buffer(*to, 0, to->size(), from);
    queue->finish();
}

void buffer_read(command_queue* queue, buffer* from, void* to) { queue->enqueue_read_buffer(*from, 0, from->size(), to); }

float compute_sum(command_queue* queue, buffer* x) {
    float total = 0;
    compute::reduce(begin<float>(x), end<float>(x), &total, *queue);
    return total;
}

float compute_dot(command_queue* queue, buffer* x, buffer* y) {
    return compute::inner_product(begin<float>(x), end<float>(x), begin<float>(y), 0.0f, *queue);
}

void compute_map(command_queue* queue, buffer* x, buffer* out) {
    compute::transform(begin<float>(x), end<float>(x), begin<float>(out), 2.0f * _1 + 1.0f, *queue);
    queue->finish();
}

void compute_scan(command_queue* queue, buffer* x, buffer* out) {
    compute::inclusive_scan(begin<float>(x), end<float>(x), begin<float>(out), *queue);
    queue->finish();
}

size_t compute_filter(command_queue* queue, buffer* x, buffer* out) {
    const auto last = compute::copy_if(begin<cl_uint>(x), end<cl_uint>(x), begin<cl_uint>(out), _1 % 2 == 0, *queue);
    queue->finish();
    return last - begin<cl_uint>(out);
}

void compute_sort(command_queue* queue, buffer* keys) {
    compute::sort(begin<cl_uint>(keys), end<cl_uint>(keys), *queue);
    queue->finish();
}

void clblast_f32(command_queue* queue, buffer* a, buffer* b, buffer* c, size_t side) { product<float>(queue, a, b, c, side); }

void clblast_f64(command_queue* queue, buffer* a, buffer* b, buffer* c, size_t side) { product<double>(queue, a, b, c, side); }
}
