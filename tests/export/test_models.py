"""Shells and 3-D grids, read back with trimesh and meshio."""

import re
from pathlib import Path

import meshio
import numpy as np
import pytest
import trimesh

import kdestudio as kd

SHELL = "render site.csv --columns east,north,up --bandwidth 1.5 --levels 70"


def assert_on_the_shell(site, vertices):
    density = kd.kde(site, bandwidth=1.5)
    assert len(vertices) > 500
    assert density.pdf(vertices) == pytest.approx(density.level(70), rel=0.05)


@pytest.mark.parametrize("ending", ["ply", "obj", "stl"])
def test_a_shell_is_closed_faces_outward_and_keeps_utm_positions(command, site, ending):
    said = command(f"{SHELL} -o shell.{ending}")
    mesh = trimesh.load_mesh(f"shell.{ending}")
    assert mesh.is_watertight and mesh.is_winding_consistent
    origin = re.search(r"add (.*) to its", said)
    assert bool(origin) == (ending == "stl")
    assert_on_the_shell(
        site, mesh.vertices + (np.array(origin[1].split(","), float) if origin else 0)
    )
    assert mesh.apply_translation(-mesh.bounds[0]).volume > 10
    if ending != "stl":
        assert np.ptp(mesh.visual.vertex_colors[0, :3]) > 50


def test_gltf_has_a_named_coloured_translucent_shell_for_each_group(command, site):
    command(f"{SHELL} --group kind -o shells.glb")
    scene = trimesh.load("shells.glb")
    heap, ring = (scene.geometry[name] for name in ("heap, 70 %", "ring, 70 %"))
    colours = [tuple(mesh.visual.material.baseColorFactor) for mesh in (heap, ring)]
    assert colours[0] != colours[1] and all(0 < colour[3] < 255 for colour in colours)
    assert heap.volume > 0 and 1 < scene.extents.max() <= 2


def test_gltf_in_the_datas_units_stands_upright(command, site):
    command(f"{SHELL} --units data -o shell.glb")
    east, up, south = trimesh.load("shell.glb").to_mesh().vertices.T
    assert_on_the_shell(site, np.column_stack([east, -south, up]))


def test_a_depth_axis_does_not_turn_the_shell_inside_out(command, site):
    volumes = []
    for flag in ("--downward", "--no-downward"):
        command(f"{SHELL} {flag} --units box -o shell.stl")
        volumes.append(trimesh.load_mesh("shell.stl").volume)
    assert volumes[0] == pytest.approx(volumes[1], rel=1e-4) and volumes[0] > 0


def test_quad_lists_four_coloured_corners_for_each_face(command, site):
    command(f"{SHELL} -o shell.quad")
    keyword, *numbers = Path("shell.quad").read_text().split()
    corners = np.array(numbers, float).reshape(-1, 4, 7)
    assert keyword == "CQUAD" and 0 <= corners[..., 3:].min() < corners[..., 3:].max() <= 1
    assert_on_the_shell(site, corners[:, 0, :3])


def test_vtk_holds_each_groups_density_at_its_points(command, site):
    command(f"{SHELL} --group kind --grid-size 24 -o grid.vtk")
    grid = meshio.read("grid.vtk")
    assert len(grid.points) == 24**3
    for name, rows in (("ring", site[:300]), ("heap", site[300:])):
        expected = kd.kde(rows, bandwidth=1.5).pdf(grid.points)
        assert grid.point_data[f"Density_{name}"].ravel() == pytest.approx(expected, abs=1e-9)


def test_a_flat_picture_has_no_model(command):
    assert "shells" in command("render lynx.csv --columns year -o a.glb", refused=True)


@pytest.mark.parametrize("ending", ["ply", "html"])
def test_peeled_shells_are_said_to_be_saved_whole(command, site, ending):
    assert "saved whole" in command(f"{SHELL} --shells peeled -o shell.{ending}")
