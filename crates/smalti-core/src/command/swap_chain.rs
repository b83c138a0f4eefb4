//! Drawables: the textures that frames are drawn into in turn, and their way to a display.

use std::collections::VecDeque;
use std::fmt;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use crate::device::lock;
use crate::error::{Name, Result};
use crate::setters::setters;
use crate::{Device, Image, PixelFormat, Texture, TextureDescriptor, limits};

/// Describes a [`SwapChain`].
#[derive(Clone, Debug)]
pub struct SwapChainDescriptor {
    label: String,
    texture: TextureDescriptor,
    drawables: usize,
}

impl SwapChainDescriptor {
    /// A chain of pictures of this format and size.
    pub fn new(format: PixelFormat, width: u32, height: u32) -> Self {
        Self { label: String::new(), texture: TextureDescriptor::new_2d(format, width, height), drawables: 3 }
    }

    setters! {
        /// How many drawables it has, and so how many frames can be under way. The default is 3.
        drawables: usize,
    }
}

/// A few textures that frames are drawn into in turn, so that the host encodes one frame while another is drawn and a
/// third is displayed. Clones share them. For another size, make another chain.
///
/// ```
/// # extern crate smalti_core as smalti;
/// # use smalti::*;
/// # fn main() -> Result<(), Error> {
/// # let device = Device::new(&DeviceDescriptor::default())?;
/// let mut window = vec![0u32; 64 * 48];
/// let chain = device.swap_chain(&SwapChainDescriptor::new(PixelFormat::Bgra8Unorm, 64, 48), move |image| {
///     image.read_into(&mut window, 64 * 4).expect("the window has the chain's size");
/// })?;
/// let queue = device.queue();
/// for _ in 0..10 {
///     let (drawable, mut commands) = (chain.next_drawable()?, queue.command_buffer("frame"));
///     commands.render_pass(&RenderPassDescriptor::default().color(drawable.texture()))?.end();
///     commands.present(drawable);
///     commands.commit();
/// }
/// # Ok(())
/// # }
/// ```
#[derive(Clone)]
pub struct SwapChain(Arc<SwapChainState>);

type PresentFn = Box<dyn FnMut(&Image) + Send>;

struct SwapChainState {
    name: Name,
    pool: Mutex<DrawablePool>,
    returned: Condvar,
    display: Mutex<PresentFn>,
}

struct DrawablePool {
    free: VecDeque<Texture>,
    /// The drawables of committed command buffers, which are sure to come back.
    in_flight: usize,
}

impl Device {
    /// Makes a swap chain. It calls `display` with each frame that is [presented](crate::CommandBuffer::present).
    ///
    /// `display` runs as a [completion handler](crate::CommandBuffer::on_completed) does. It puts the image on a screen,
    /// or anywhere else, before it returns: a later frame is then drawn into it.
    pub fn swap_chain(
        &self,
        descriptor: &SwapChainDescriptor,
        display: impl FnMut(&Image) + Send + 'static,
    ) -> Result<SwapChain> {
        let SwapChainDescriptor { label, texture, drawables } = descriptor;
        let name = Name::new("swap chain", label);
        name.require(*drawables > 0, || "the number of drawables is 0; it needs at least one".into())?;
        name.at_most("the number of drawables", *drawables, limits::DRAWABLES)?;
        let texture = |number| self.texture(&texture.clone().label(format!("{label} drawable {number}").trim_start()));
        let pool =
            Mutex::new(DrawablePool { free: (0..*drawables).map(texture).collect::<Result<_>>()?, in_flight: 0 });
        let display = Mutex::new(Box::new(display) as PresentFn);
        Ok(SwapChain(Arc::new(SwapChainState { name, pool, returned: Condvar::new(), display })))
    }
}

impl SwapChain {
    /// Takes a free drawable. If there is none, waits until a frame has been displayed, which keeps the host from running
    /// further ahead; so neither a completion handler nor the display may call it.
    ///
    /// Fails, and does not wait, if every drawable is taken and none is in a committed command buffer.
    pub fn next_drawable(&self) -> Result<Drawable> {
        let SwapChainState { name, pool, returned, .. } = &*self.0;
        let pool = returned.wait_while(lock(pool), |pool| pool.free.is_empty() && pool.in_flight > 0);
        let texture = pool.unwrap_or_else(PoisonError::into_inner).free.pop_front();
        let texture = texture.ok_or_else(|| name.invalid("every drawable is taken, and none is being presented"))?;
        Ok(Drawable { chain: self.0.clone(), texture, is_in_flight: false })
    }
}

impl fmt::Debug for SwapChain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.name.0)
    }
}

/// One texture of a [`SwapChain`], taken for one frame. Dropping it gives it back without displaying it.
pub struct Drawable {
    chain: Arc<SwapChainState>,
    texture: Texture,
    is_in_flight: bool,
}

impl Drawable {
    /// The texture to draw the frame into. It holds an earlier frame, or zeros.
    pub fn texture(&self) -> &Texture {
        &self.texture
    }

    /// The completion handler that displays it, for a command buffer that is being committed.
    pub(super) fn into_handler(mut self) -> impl FnOnce(Result<()>) + Send {
        lock(&self.chain.pool).in_flight += 1;
        self.is_in_flight = true;
        move |result| {
            if result.is_ok() {
                lock(&self.chain.display)(&self.texture().into());
            }
        }
    }
}

impl Drop for Drawable {
    fn drop(&mut self) {
        let mut pool = lock(&self.chain.pool);
        pool.free.push_back(self.texture.clone());
        pool.in_flight -= usize::from(self.is_in_flight);
        self.chain.returned.notify_all();
    }
}

impl fmt::Debug for Drawable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Drawable").field(&self.texture).finish()
    }
}
