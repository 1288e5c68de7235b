"""Other ways to draw a closed surface: as wire, and with part of it cut away."""

from dataclasses import replace

import numpy as np

from kdestudio.scene.marks import Array, Mesh, Wires


def wires(mesh: Mesh, colour: str, origin: Array, spacing: Array) -> Wires:
    """Where the surface crosses planes ``spacing`` (3,) apart, at right angles to each axis."""
    assert mesh.normals is not None
    segments, normals = [], []
    for axis in range(3):
        steps = ((mesh.vertices[:, axis] - origin[axis]) / spacing[axis])[mesh.faces]
        first, last = np.floor(steps.min(axis=1)) + 1, np.floor(steps.max(axis=1))
        counts = (last - first + 1).astype(int)
        face = np.repeat(np.arange(len(counts)), counts)
        plane = first[face] + np.arange(len(face)) - np.repeat(np.cumsum(counts) - counts, counts)
        here = steps[face] - plane[:, None]
        there = np.roll(here, -1, axis=1)
        # Exactly two of a crossed triangle's sides have an end on each side of the plane.
        crossed = (here < 0) != (there < 0)
        share = here[crossed] / (here[crossed] - there[crossed])
        corners = mesh.faces[face]
        start, stop = corners[crossed], np.roll(corners, -1, axis=1)[crossed]
        points = mesh.vertices[start] + share[:, None] * (
            mesh.vertices[stop] - mesh.vertices[start]
        )
        segments.append(points.reshape(-1, 2, 3))
        normals.append(mesh.normals[start[::2]])
    return Wires(np.concatenate(segments), np.concatenate(normals), colour)


def peeled(mesh: Mesh, toward: Array, span: Array, opening: float) -> Mesh:
    """Without what faces the unit vector ``toward`` to within ``opening`` degrees.

    Angles are those seen when ``span`` (3,) is drawn as a cube. Unlike a flat cut, this opens
    every lobe of a shell, at whatever depth it lies.
    """
    assert mesh.normals is not None
    seen = mesh.normals * span
    facing = seen @ toward / np.maximum(np.linalg.norm(seen, axis=1), 1e-300)
    beyond = facing - np.cos(np.radians(opening))
    kept = beyond[mesh.faces] < 0
    counts = kept.sum(axis=1)
    crossed = counts % 3 > 0
    alone = counts[crossed] == 1
    # Turn each crossed triangle so that the corner on its own side of the cut comes first.
    first = (kept[crossed] == alone[:, None]).argmax(axis=1)
    a, b, c = np.take_along_axis(mesh.faces[crossed], (first[:, None] + np.arange(3)) % 3, 1).T
    start, stop = np.r_[a, a], np.r_[b, c]
    share = (beyond[start] / (beyond[start] - beyond[stop]))[:, None]
    vertices, normals = (
        np.vstack([old, old[start] + share * (old[stop] - old[start])])
        for old in (mesh.vertices, mesh.normals)
    )
    ab, ac = len(mesh.vertices) + np.arange(len(start)).reshape(2, -1)
    tips, bases = np.c_[a, ab, ac][alone], (np.c_[ab, b, c][~alone], np.c_[ab, c, ac][~alone])
    faces = np.vstack([mesh.faces[counts == 3], tips, *bases])
    return replace(mesh, vertices=vertices, faces=faces, normals=normals)
