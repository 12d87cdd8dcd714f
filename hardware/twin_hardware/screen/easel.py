"""Draws a picture as a texture. Only the renderer's process imports this."""

import ctypes
from typing import Any

import numpy as np

from twin.stimuli.pixels import LINEAR, LUMINANCE
from twin_hardware.screen.gamma import light_of_each_code, to_codes
from twin_hardware.screen.geometry import Box
from twin_hardware.screen.player import Picture
from twin_hardware.screen.settings import COLOURS, ScreenSettings

_CORNERS = """#version 330 core
out vec2 place;
void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    place = vec2(corner.x, 1.0 - corner.y);
    gl_Position = vec4(2.0 * corner - 1.0, 0.0, 1.0);
}"""

# An sRGB texture is blended as linear light, so scaling keeps the mean luminance. The result goes back to
# an sRGB value only to look up this screen's code for it.
_PIXELS = """#version 330 core
uniform sampler2D picture;
uniform sampler2D codes;
uniform mat3 guns;
in vec2 place;
out vec4 colour;
float code(float light) {
    float srgb = light <= 0.0031308 ? 12.92 * light : 1.055 * pow(light, 1.0 / 2.4) - 0.055;
    return texelFetch(codes, ivec2(int(255.0 * clamp(srgb, 0.0, 1.0) + 0.5), 0), 0).r;
}
void main() {
    vec3 light = guns * texture(picture, place).rgb;
    colour = vec4(code(light.r), code(light.g), code(light.b), 1.0);
}"""


class Easel:
    def __init__(self, pyglet: Any, settings: ScreenSettings) -> None:
        self._gl = gl = pyglet.gl
        shaders = pyglet.graphics.shader
        self._program = shaders.ShaderProgram(
            shaders.Shader(_CORNERS, "vertex"), shaders.Shader(_PIXELS, "fragment")
        )
        guns = np.eye(3) if settings.colour == "white" else np.outer(COLOURS[settings.colour], LUMINANCE)
        self._program["guns"], self._program["codes"] = guns.T.ravel().tolist(), 1
        self._corners, self._textures, most = gl.GLuint(), (gl.GLuint * 2)(), gl.GLint()
        gl.glGenVertexArrays(1, self._corners)
        gl.glGenTextures(2, self._textures)
        gl.glGetIntegerv(gl.GL_MAX_TEXTURE_SIZE, most)
        self.longest_side: int = most.value
        self._bind(1)
        self._upload(gl.GL_R8, gl.GL_RED, 256, 1, to_codes(LINEAR, light_of_each_code(settings)).tobytes())
        self._filter(gl.GL_NEAREST, gl.GL_NEAREST)
        self._held: tuple[Picture, Box, bool] | None = None
        whole = Box(0, 0, 1, 1)
        for sharp in (True, False):  # a driver compiles at the first draw, which no frame must wait for
            self.draw(Picture(2, 2, bytes(12)), whole, sharp=sharp)

    def draw(self, picture: Picture, box: Box, *, sharp: bool) -> None:
        gl = self._gl
        self._bind(1)
        self._bind(0)
        if self._held != (picture, box, sharp):
            self._hold(picture, box, sharp)
        viewport = (gl.GLint * 4)()
        gl.glGetIntegerv(gl.GL_VIEWPORT, viewport)
        gl.glViewport(*box)
        gl.glScissor(*box)
        gl.glDisable(gl.GL_BLEND)
        gl.glBindVertexArray(self._corners)
        with self._program:
            gl.glDrawArrays(gl.GL_TRIANGLE_STRIP, 0, 4)
        gl.glBindVertexArray(0)
        gl.glViewport(*viewport)

    def _hold(self, picture: Picture, box: Box, sharp: bool) -> None:
        gl, self._held = self._gl, (picture, box, sharp)
        self._upload(gl.GL_SRGB8_ALPHA8, gl.GL_RGB, picture.width, picture.height, picture.pixels)
        if sharp:
            self._filter(gl.GL_NEAREST, gl.GL_NEAREST)
        elif picture.width > 1.5 * box.width:  # or else fine detail would turn into coarse stripes
            gl.glGenerateMipmap(gl.GL_TEXTURE_2D)
            self._filter(gl.GL_LINEAR_MIPMAP_LINEAR, gl.GL_LINEAR)
        else:
            self._filter(gl.GL_LINEAR, gl.GL_LINEAR)

    def _bind(self, unit: int) -> None:
        self._gl.glActiveTexture(self._gl.GL_TEXTURE0 + unit)
        self._gl.glBindTexture(self._gl.GL_TEXTURE_2D, self._textures[unit])

    def _upload(self, stored: int, given: int, width: int, height: int, pixels: bytes) -> None:
        gl = self._gl
        gl.glPixelStorei(gl.GL_UNPACK_ALIGNMENT, 1)
        source = ctypes.c_char_p(pixels)
        gl.glTexImage2D(gl.GL_TEXTURE_2D, 0, stored, width, height, 0, given, gl.GL_UNSIGNED_BYTE, source)

    def _filter(self, shrinking: int, growing: int) -> None:
        gl = self._gl
        gl.glTexParameteri(gl.GL_TEXTURE_2D, gl.GL_TEXTURE_MIN_FILTER, shrinking)
        gl.glTexParameteri(gl.GL_TEXTURE_2D, gl.GL_TEXTURE_MAG_FILTER, growing)
        for edge in (gl.GL_TEXTURE_WRAP_S, gl.GL_TEXTURE_WRAP_T):
            gl.glTexParameteri(gl.GL_TEXTURE_2D, edge, gl.GL_CLAMP_TO_EDGE)
