"""Ansys Workbench Engineering Data (MatML), always in pascals."""

import re
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from fitting.approximation.points import tabulated
from fitting.approximation.strain_terms import cyclic_curve, nearest_terms
from fitting.approximation.target import as_written
from reports.export.base import Draft, Format, Header, Request, ratio_unsaid
from reports.layout.terminal import printable

# The release whose own export this layout follows.
_VERSION = {"version": "21.2.0.226", "versiondate": "5/18/2021 12:07:00 AM"}
_STRENGTHS = {
    "yield_strength": "Tensile Yield Strength",
    "ultimate_strength": "Tensile Ultimate Strength",
}
_NOT_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class _Parameter:
    name: str
    values: Sequence[float]
    is_stress: bool = False
    role: str = "Dependent"
    qualifiers: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class _Property:
    name: str
    parameters: Sequence[_Parameter]
    qualifiers: Mapping[str, str] = field(default_factory=dict)


def draft(request: Request) -> Draft:
    return _stress_life(request) if request.by_stress else _strain_life(request)


def _stress_life(request: Request) -> Draft:
    tables = {each.ratio: tabulated(each) for each in request.targets}
    points = [
        (load * request.factor_to("Pa"), life, ratio)
        for ratio, (table, _) in tables.items()
        for load, life in zip(table.loads.tolist(), table.cycles.tolist(), strict=True)
    ]
    loads, lives, ratios = zip(*points, strict=True)
    limits = dict.fromkeys(("Upper Limit", "Lower Limit"), "Program Controlled")
    variable = {
        "Field Variable": "R-Ratio",
        "Default Data": _number(min(tables, key=lambda r: abs(r + 1))),
        **limits,
    }
    curves = _Property(
        "S-N Curve",
        [
            _Parameter("Alternating Stress", loads, True),
            _Parameter("Cycles", lives, role="Independent"),
            _Parameter("R-Ratio", ratios, role="Independent", qualifiers=variable),
        ],
        {"Interpolation": "Log-Log", "Field Variable Compatible": "Mean Stress"},
    )
    return Draft(
        curves.name,
        "stress amplitude against cycles, interpolated log-log; choose the mean stress theory Mean Stress Curves",
        {ratio: mismatch for ratio, (_, mismatch) in tables.items()},
        lambda header: _document(request, curves, header),
        unit="Pa",
    )


def _strain_life(request: Request) -> Draft:
    target, to_pa = request.target, request.factor_to("Pa")
    terms, mismatch = as_written(nearest_terms(target), target, float)
    strength, hardening, notes = cyclic_curve(target)
    constants = _Property(
        "Strain-Life Parameters",
        [
            _Parameter("Strength Coefficient", [terms.sigma_f * to_pa], True),
            _Parameter("Strength Exponent", [terms.b]),
            _Parameter("Ductility Coefficient", [terms.eps_f]),
            _Parameter("Ductility Exponent", [terms.c]),
            _Parameter("Cyclic Strength Coefficient", [strength * to_pa], True),
            _Parameter("Cyclic Strain Hardening Exponent", [hardening]),
        ],
        {"Display Curve Type": "Strain-Life"},
    )
    return Draft(
        constants.name,
        f"strain amplitude against reversals; add Isotropic Elasticity with E = {terms.modulus * to_pa:.7g} Pa",
        {target.ratio: mismatch},
        lambda header: _document(request, constants, header),
        [*ratio_unsaid(target, "Ansys"), *notes],
        "Pa",
    )


def _document(request: Request, fatigue: _Property, header: Header) -> str:
    properties = [
        _Property(title, [_Parameter(title, [value * request.factor_to("Pa")], True)])
        for name, title in _STRENGTHS.items()
        if (value := request.fit.material.get(name))
    ]
    about = [f"{label}: {_text(text)}" for label, text in header]
    root = Element("EngineeringData", _VERSION)
    SubElement(root, "Notes").text = "\n".join(["", *about, ""])
    document = SubElement(SubElement(root, "Materials"), "MatML_Doc")
    details = SubElement(SubElement(document, "Material"), "BulkDetails")
    SubElement(details, "Name").text = _text(request.name)
    # Workbench shows this beside the material, where the file's notes are out of sight.
    SubElement(details, "Description").text = " | ".join(about)
    _add_properties(details, SubElement(document, "Metadata"), [*properties, fatigue])
    identity = uuid.uuid5(uuid.NAMESPACE_OID, ElementTree.tostring(details).decode())
    transfer = SubElement(
        SubElement(SubElement(root, "ANSYSWBTransferData"), "Materials"), "Material"
    )
    SubElement(transfer, "Name").text = _text(request.name)
    SubElement(transfer, "DataTransferID").text = str(identity)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add_properties(details: Element, metadata: Element, properties: Sequence[_Property]) -> None:
    for at, each in enumerate(properties):
        data = SubElement(details, "PropertyData", property=f"pr{at}")
        SubElement(data, "Data", format="string").text = "-"
        _add_qualifiers(data, each.qualifiers)
        for parameter in each.parameters:
            described = SubElement(metadata, "ParameterDetails", id=f"pa{len(metadata)}")
            SubElement(described, "Name").text = parameter.name
            if parameter.is_stress:
                SubElement(
                    SubElement(SubElement(described, "Units", name="Stress"), "Unit"), "Name"
                ).text = "Pa"
            else:
                SubElement(described, "Unitless")
            value = SubElement(
                data, "ParameterValue", parameter=described.attrib["id"], format="float"
            )
            SubElement(value, "Data").text = ",".join(map(_number, parameter.values))
            roles = ",".join([parameter.role] * len(parameter.values))
            _add_qualifiers(value, {"Variable Type": roles, **parameter.qualifiers})
    for at, each in enumerate(properties):
        described = SubElement(metadata, "PropertyDetails", id=f"pr{at}")
        SubElement(described, "Unitless")
        SubElement(described, "Name").text = each.name


def _add_qualifiers(parent: Element, qualifiers: Mapping[str, str]) -> None:
    for name, text in qualifiers.items():
        SubElement(parent, "Qualifier", name=name).text = text


def _number(value: float) -> str:
    return f"{value:.12g}"


def _text(text: str) -> str:
    return _NOT_XML.sub("?", printable(text))


FORMAT = Format(draft, ".xml")
