//! Where the host keeps the numbers of an element, which lanes read and write one by one.

use std::sync::Arc;

use skel_ir::Scalar;
use skel_lanes::{Layout, Tag};

use super::Element;

/// `None` if Rust does not tell.
#[doc(hidden)]
pub type HostLayout = Option<Arc<Layout>>;

/// From the size, and each field's offset and layout.
#[doc(hidden)]
pub fn record_layout(size: usize, fields: &[(usize, HostLayout)]) -> HostLayout {
    let known = fields.iter().map(|(offset, layout)| Some((*offset, layout.clone()?)));
    Some(Layout::record(size, known.collect::<Option<Vec<_>>>()?))
}

/// It is known if the enum is all tag.
#[doc(hidden)]
pub fn enum_layout(is_all_tag: bool, tag: Scalar) -> HostLayout {
    is_all_tag.then(|| Layout::scalar(tag))
}

/// Writing any `T` over that in a `Some` leaves a `Some`, as it would through a `&mut T`.
pub fn option_layout<T: Element>() -> HostLayout {
    fn any<T: Element>() -> T {
        T::__skel_read(&mut [].iter())
    }
    let sample = Some(any::<T>());
    let offset = std::ptr::from_ref(sample.as_ref()?).addr() - (&raw const sample).addr();
    let tag = Tag {
        // SAFETY: lanes pass the address of an `Option<T>`, which may be in a packed struct.
        get: |place| unsafe { place.cast::<Option<T>>().read_unaligned() }.is_some(),
        // SAFETY: as above.
        set: |place, is_some| unsafe {
            place.cast::<Option<T>>().write_unaligned(is_some.then(any))
        },
    };
    Some(Layout::option(size_of::<Option<T>>(), tag, (offset, T::__skel_host_layout()?)))
}
