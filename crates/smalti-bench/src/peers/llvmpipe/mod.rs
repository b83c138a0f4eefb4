//! Mesa's software OpenGL, drawing as a good viewer would: one indexed draw for each instance in view, without backs.
#![allow(unsafe_code)]

mod draws;
mod model;

use anyhow::{Context as _, Result, anyhow, ensure};
use glow::HasContext;
use khronos_egl as egl;

use crate::picture::SquarePicture;

/// From `EGL_MESA_platform_surfaceless`.
const SURFACELESS: egl::Enum = 0x31DD;

/// An OpenGL 3.3 context with a square framebuffer. It is current on this thread, and stays so, since only one is made.
pub struct Llvmpipe {
    pub name: String,
    gl: glow::Context,
    side: u32,
}

impl Llvmpipe {
    pub fn new(side: u32) -> Result<Self> {
        let gl = context().context("it needs Mesa's EGL (on Debian: libegl1, libegl-mesa0 and libgl1-mesa-dri)")?;
        // SAFETY: the context is current, and these calls take no pointers.
        let name = unsafe {
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(gl_result(gl.create_framebuffer())?));
            let attachments =
                [(glow::COLOR_ATTACHMENT0, glow::SRGB8_ALPHA8), (glow::DEPTH_ATTACHMENT, glow::DEPTH_COMPONENT24)];
            for (attachment, format) in attachments {
                let buffer = Some(gl_result(gl.create_renderbuffer())?);
                gl.bind_renderbuffer(glow::RENDERBUFFER, buffer);
                gl.renderbuffer_storage(glow::RENDERBUFFER, format, side as i32, side as i32);
                gl.framebuffer_renderbuffer(glow::FRAMEBUFFER, attachment, glow::RENDERBUFFER, buffer);
            }
            let is_complete = gl.check_framebuffer_status(glow::FRAMEBUFFER) == glow::FRAMEBUFFER_COMPLETE;
            ensure!(is_complete, "OpenGL cannot draw {side} x {side} pixels");
            gl.viewport(0, 0, side as i32, side as i32);
            gl.enable(glow::DEPTH_TEST);
            gl.enable(glow::FRAMEBUFFER_SRGB);
            format!("{}, OpenGL {}", gl.get_parameter_string(glow::RENDERER), gl.get_parameter_string(glow::VERSION))
        };
        ensure!(name.contains("llvmpipe"), "found {name}, not llvmpipe");
        Ok(Self { name, gl, side })
    }

    /// The last frame.
    pub fn picture(&self) -> SquarePicture {
        let side = self.side as usize;
        let mut pixels = vec![[0; 4]; side * side];
        let into = glow::PixelPackData::Slice(Some(pixels.as_flattened_mut()));
        // SAFETY: the context is current, and the slice has four bytes for each pixel.
        unsafe { self.gl.read_pixels(0, 0, side as i32, side as i32, glow::RGBA, glow::UNSIGNED_BYTE, into) };
        SquarePicture { side: self.side, pixels: pixels.rchunks(side).flatten().copied().collect() }
    }
}

fn context() -> Result<glow::Context> {
    // SAFETY: a library of that name implements EGL.
    let library =
        unsafe { egl::DynamicInstance::<egl::EGL1_5>::load_required() }.map_err(|cause| anyhow!("{cause}"))?;
    // The context's functions live in it.
    let library = Box::leak(Box::new(library));
    // SAFETY: this platform takes the default display, which is no pointer to anything.
    let display = unsafe { library.get_platform_display(SURFACELESS, egl::DEFAULT_DISPLAY, &[egl::ATTRIB_NONE]) }?;
    library.initialize(display)?;
    library.bind_api(egl::OPENGL_API)?;
    let wishes = [egl::SURFACE_TYPE, egl::PBUFFER_BIT, egl::RENDERABLE_TYPE, egl::OPENGL_BIT, egl::NONE];
    let config = library.choose_first_config(display, &wishes)?.context("EGL offers no OpenGL")?;
    let version = [egl::CONTEXT_MAJOR_VERSION, 3, egl::CONTEXT_MINOR_VERSION, 3, egl::NONE];
    library.make_current(display, None, None, Some(library.create_context(display, config, None, &version)?))?;
    let find = |name: &str| library.get_proc_address(name).map_or(std::ptr::null(), |function| function as *const _);
    // SAFETY: the context is current, and the addresses are those of its functions.
    Ok(unsafe { glow::Context::from_loader_function(find) })
}

fn gl_result<T>(object: Result<T, String>) -> Result<T> {
    object.map_err(|cause| anyhow!("OpenGL: {cause}"))
}
