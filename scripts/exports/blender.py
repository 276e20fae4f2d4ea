"""Draws an export in Blender. `scripts/view-exports` runs it with the file, and the folder for the pictures."""
import math
import sys

import bpy
from mathutils import Vector


def draw(model: str, folder: str) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=model)
    scene = bpy.context.scene
    shown = [item for item in scene.objects if item.type == "MESH" and item.visible_get()]
    names = [item.name for item in shown]
    if names != ["plant"]:
        raise SystemExit(f"error: Blender shows {names}, and not the finest level alone")

    size = max(shown[0].dimensions)
    bpy.ops.object.camera_add(location=Vector((0, -1.7, 0.45)) * size, rotation=(math.pi / 2, 0, 0))
    scene.camera = bpy.context.object
    bpy.ops.object.light_add(type="SUN", rotation=(0.9, 0, -0.6))
    bpy.context.object.data.energy = 4
    scene.world = bpy.data.worlds.new("sky")
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (0.6, 0.7, 0.9, 1)
    scene.render.engine = "CYCLES"
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.transparent_max_bounces = 12, False, 64
    scene.render.resolution_x = scene.render.resolution_y = 500
    scene.view_settings.view_transform = "Standard"
    for name in ("blender", "blender-no-vertex-colours"):
        scene.render.filepath = f"{folder}/{name}.png"
        bpy.ops.render.render(write_still=True)
        for attribute in shown[0].data.color_attributes:
            attribute.data.foreach_set("color", [1.0] * (4 * len(attribute.data)))
        shown[0].data.update()


draw(*sys.argv[1:])
