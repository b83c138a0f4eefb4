//! A model in OpenGL's buffers, under Smalti's `headlight` shading.

use std::time::Instant;

use anyhow::{Result, ensure};
use glow::HasContext;
use smalti_formats::{AlphaMode, Bounds, DEFAULT_CREASE_DEGREES, Instance, Material, Mesh, Model, Topology};

use super::draws::{self, GlDraw};
use super::{Llvmpipe, gl_result};
use crate::scenes::BenchCamera;

/// Without normals, the fragment shader gets the position, and crosses its derivatives.
const VERTEX_SHADER: &str = "
    layout(location = 0) in vec3 position;
    layout(location = 1) in vec3 normal;
    uniform mat4 clip_from_mesh;
    uniform mat3 turn_normal;
    out vec3 varied;
    void main() {
        gl_Position = clip_from_mesh * vec4(position, 1.0);
        varied = FLAT ? position : turn_normal * normal;
    }";
const FRAGMENT_SHADER: &str = "
    uniform mat3 turn_normal;
    uniform vec3 base_color;
    in vec3 varied;
    out vec4 color;
    void main() {
        vec3 normal = FLAT ? turn_normal * cross(normalize(dFdx(varied)), normalize(dFdy(varied))) : varied;
        color = vec4(base_color * (0.15 + 0.85 * abs(normal.z) / length(normal)), 1.0);
    }";

pub struct GlModel<'a> {
    /// The model has textures or vertex colours, which these shaders lack, so it is drawn in white.
    pub is_white: bool,
    gl: &'a glow::Context,
    /// The programs for meshes with normals, and without.
    programs: [GlProgram; 2],
    meshes: Vec<GlBuffers>,
    boxes: Vec<Bounds>,
    instances: Vec<Instance>,
}

struct GlProgram {
    name: glow::Program,
    clip_from_mesh: Option<glow::UniformLocation>,
    turn_normal: Option<glow::UniformLocation>,
    base_color: Option<glow::UniformLocation>,
}

struct GlBuffers {
    array: glow::VertexArray,
    buffers: Vec<glow::Buffer>,
    indices: i32,
    is_flat: bool,
    is_double_sided: bool,
    color: [f32; 4],
}

impl Llvmpipe {
    pub fn load(&self, mut model: Model) -> Result<GlModel<'_>> {
        let material = |mesh: &Mesh| &model.materials[mesh.material];
        let is_plain = |mesh| material(mesh).alpha_mode == AlphaMode::Opaque && mesh.topology == Topology::Triangles;
        ensure!(model.meshes.iter().all(is_plain), "this comparison takes only opaque triangles");
        let is_white =
            model.meshes.iter().any(|mesh| mesh.colors.is_some() || material(mesh).base_color_texture.is_some());
        model.make_normals(DEFAULT_CREASE_DEGREES);
        let gl = &self.gl;
        let upload = |mesh: &Mesh| GlBuffers::new(gl, mesh, &model.materials[mesh.material], is_white);
        Ok(GlModel {
            is_white,
            gl,
            programs: [GlProgram::new(gl, false)?, GlProgram::new(gl, true)?],
            meshes: model.meshes.iter().map(upload).collect::<Result<_>>()?,
            boxes: model.meshes.iter().map(draws::bounds).collect(),
            instances: model.instances,
        })
    }
}

impl GlModel<'_> {
    /// Draws one frame to warm up, and then times these, cycling through the cameras.
    pub fn median_ms(&self, cameras: &[BenchCamera], frames: u32) -> Result<f64> {
        let time = |camera| self.draw(&draws::in_view(camera, &self.instances, &self.boxes));
        time(&cameras[0])?;
        Ok(crate::peers::median(cameras.iter().cycle().take(frames as usize).map(time).collect::<Result<_>>()?))
    }

    fn draw(&self, draws: &[GlDraw]) -> Result<f64> {
        let gl = self.gl;
        let start = Instant::now();
        // SAFETY: the context is current, and every index of a loaded model is in the range of its buffers.
        let error = unsafe {
            gl.clear(glow::COLOR_BUFFER_BIT | glow::DEPTH_BUFFER_BIT);
            let mut state = None;
            for draw in draws {
                let mesh = &self.meshes[draw.mesh];
                let program = &self.programs[usize::from(mesh.is_flat)];
                let wanted = Some((mesh.is_flat, mesh.is_double_sided, draw.is_mirrored));
                if std::mem::replace(&mut state, wanted) != wanted {
                    gl.use_program(Some(program.name));
                    gl.front_face(if draw.is_mirrored { glow::CW } else { glow::CCW });
                    if mesh.is_double_sided { gl.disable(glow::CULL_FACE) } else { gl.enable(glow::CULL_FACE) }
                }
                gl.uniform_matrix_4_f32_slice(program.clip_from_mesh.as_ref(), false, &draw.clip_from_mesh);
                gl.uniform_matrix_3_f32_slice(program.turn_normal.as_ref(), false, &draw.turn_normal);
                gl.uniform_3_f32_slice(program.base_color.as_ref(), &mesh.color[..3]);
                gl.bind_vertex_array(Some(mesh.array));
                gl.draw_elements(glow::TRIANGLES, mesh.indices, glow::UNSIGNED_INT, 0);
            }
            gl.finish();
            gl.get_error()
        };
        ensure!(error == glow::NO_ERROR, "OpenGL reports error {error:#x}");
        Ok(1000.0 * start.elapsed().as_secs_f64())
    }
}

impl Drop for GlModel<'_> {
    fn drop(&mut self) {
        for mesh in &self.meshes {
            // SAFETY: the context is current, and nothing draws from these again.
            unsafe {
                self.gl.delete_vertex_array(mesh.array);
                mesh.buffers.iter().for_each(|&buffer| self.gl.delete_buffer(buffer));
            }
        }
    }
}

impl GlProgram {
    fn new(gl: &glow::Context, is_flat: bool) -> Result<Self> {
        // SAFETY: the context is current, and glow passes each text with its length.
        unsafe {
            let name = gl_result(gl.create_program())?;
            for (stage, source) in [(glow::VERTEX_SHADER, VERTEX_SHADER), (glow::FRAGMENT_SHADER, FRAGMENT_SHADER)] {
                let shader = gl_result(gl.create_shader(stage))?;
                gl.shader_source(shader, &format!("#version 330\n#define FLAT {is_flat}\n{source}"));
                gl.compile_shader(shader);
                ensure!(gl.get_shader_compile_status(shader), "{}", gl.get_shader_info_log(shader));
                gl.attach_shader(name, shader);
            }
            gl.link_program(name);
            ensure!(gl.get_program_link_status(name), "{}", gl.get_program_info_log(name));
            let [clip_from_mesh, turn_normal, base_color] =
                ["clip_from_mesh", "turn_normal", "base_color"].map(|uniform| gl.get_uniform_location(name, uniform));
            Ok(Self { name, clip_from_mesh, turn_normal, base_color })
        }
    }
}

impl GlBuffers {
    fn new(gl: &glow::Context, mesh: &Mesh, material: &Material, is_white: bool) -> Result<Self> {
        let mut buffers = Vec::new();
        // SAFETY: the context is current, and glow passes each slice with its length.
        let array = unsafe {
            let array = gl_result(gl.create_vertex_array())?;
            gl.bind_vertex_array(Some(array));
            let mut fill = |target, bytes: &[u8]| -> Result<()> {
                let buffer = gl_result(gl.create_buffer())?;
                buffers.push(buffer);
                gl.bind_buffer(target, Some(buffer));
                gl.buffer_data_u8_slice(target, bytes, glow::STATIC_DRAW);
                Ok(())
            };
            fill(glow::ELEMENT_ARRAY_BUFFER, bytemuck::cast_slice(&mesh.indices))?;
            for (location, vectors) in (0..).zip([&mesh.positions].into_iter().chain(&mesh.normals)) {
                fill(glow::ARRAY_BUFFER, bytemuck::cast_slice(vectors))?;
                gl.vertex_attrib_pointer_f32(location, 3, glow::FLOAT, false, 0, 0);
                gl.enable_vertex_attrib_array(location);
            }
            array
        };
        Ok(Self {
            array,
            buffers,
            indices: mesh.indices.len().try_into()?,
            is_flat: mesh.normals.is_none(),
            is_double_sided: material.double_sided,
            color: if is_white { [1.0; 4] } else { material.base_color },
        })
    }
}
