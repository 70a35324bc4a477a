// Modelling operations.
#include <BRepAdaptor_Curve.hxx>
#include <BRepAlgoAPI_BooleanOperation.hxx>
#include <BRepAlgoAPI_Defeaturing.hxx>
#include <BRepBuilderAPI_MakeEdge.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_MakePolygon.hxx>
#include <BRepBuilderAPI_MakeWire.hxx>
#include <BRepBuilderAPI_NurbsConvert.hxx>
#include <BRepBuilderAPI_Transform.hxx>
#include <BRepFilletAPI_MakeChamfer.hxx>
#include <BRepFilletAPI_MakeFillet.hxx>
#include <BRepPrimAPI_MakePrism.hxx>
#include <BRepPrimAPI_MakeRevol.hxx>
#include <BRepPrimAPI_MakeSphere.hxx>
#include <BRep_Builder.hxx>
#include <TopExp.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Iterator.hxx>
#include <gp_Circ.hxx>
#include <gp_Pln.hxx>

#include "internal.h"

namespace brepress {
namespace {

// `Shape()` throws where the operation failed.
Owned result(BRepBuilderAPI_MakeShape&& operation) {
  return std::make_unique<TopoDS_Shape>(operation.Shape());
}

TopTools_IndexedMapOfShape edges_of(const TopoDS_Shape& shape) {
  TopTools_IndexedMapOfShape edges;
  TopExp::MapShapes(shape, TopAbs_EDGE, edges);
  return edges;
}

template <class Operation>
Owned blend_with(const TopoDS_Shape& shape, rust::Slice<const uint32_t> picked, double size) {
  const TopTools_IndexedMapOfShape edges = edges_of(shape);
  Operation operation(shape);
  for (uint32_t index : picked) operation.Add(size, TopoDS::Edge(edges(index + 1)));
  return result(std::move(operation));
}

Owned boolean(const TopoDS_Shape& a, const TopTools_ListOfShape& tools, Boolean how, double gap) {
  TopTools_ListOfShape objects;
  objects.Append(a);
  BRepAlgoAPI_BooleanOperation operation;
  operation.SetArguments(objects);
  operation.SetTools(tools);
  operation.SetOperation(how == Boolean::Unite      ? BOPAlgo_FUSE
                         : how == Boolean::Subtract ? BOPAlgo_CUT
                                                    : BOPAlgo_COMMON);
  operation.SetNonDestructive(true);
  operation.SetFuzzyValue(gap);
  operation.Build();
  if (operation.HasErrors()) throw std::runtime_error("the boolean operation failed");

  return result(std::move(operation));
}

}  // namespace

gp_Trsf from_rows(const std::array<double, 12>& r) {
  gp_Trsf matrix;
  matrix.SetValues(r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7], r[8], r[9], r[10], r[11]);
  // Rounding in a rotation must not pass for a scale, which a location refuses.
  if (Abs(matrix.ScaleFactor() - 1) < 1e-6) matrix.SetScaleFactor(1);
  return matrix;
}

Owned outline(rust::Slice<const double> corners) {
  BRepBuilderAPI_MakePolygon polygon;
  for (size_t i = 0; i + 1 < corners.size(); i += 2) polygon.Add(gp_Pnt(corners[i], corners[i + 1], 0));
  polygon.Close();
  return result(BRepBuilderAPI_MakeFace(gp_Pln(), polygon.Wire()));
}

Owned disc(double radius) {
  BRepBuilderAPI_MakeWire rim(BRepBuilderAPI_MakeEdge(gp_Circ(gp::XOY(), radius)).Edge());
  return result(BRepBuilderAPI_MakeFace(gp_Pln(), rim.Wire()));
}

Owned ball(double radius) { return result(BRepPrimAPI_MakeSphere(radius)); }

Owned extrude(const TopoDS_Shape& shape, const std::array<double, 3>& by) {
  return result(BRepPrimAPI_MakePrism(shape, gp_Vec(by[0], by[1], by[2]), true));
}

Owned revolve(const TopoDS_Shape& shape, double angle) {
  return result(BRepPrimAPI_MakeRevol(shape, gp::OY(), angle, true));
}

Owned transform(const TopoDS_Shape& shape, const std::array<double, 12>& rows) {
  return result(BRepBuilderAPI_Transform(shape, from_rows(rows), true));
}

Owned to_splines(const TopoDS_Shape& shape) { return result(BRepBuilderAPI_NurbsConvert(shape, true)); }

Owned combine(const TopoDS_Shape& a, const TopoDS_Shape& b, Boolean how, double gap) {
  TopTools_ListOfShape tools;
  tools.Append(b);
  return boolean(a, tools, how, gap);
}

Owned combine_all(const TopoDS_Shape& a, const TopoDS_Shape& tools, Boolean how) {
  TopTools_ListOfShape each;
  for (TopoDS_Iterator tool(tools); tool.More(); tool.Next()) each.Append(tool.Value());
  return boolean(a, each, how, 0);
}

Owned compound() {
  TopoDS_Compound empty;
  BRep_Builder().MakeCompound(empty);
  return std::make_unique<TopoDS_Shape>(empty);
}

void add(TopoDS_Shape& compound, const TopoDS_Shape& shape) { BRep_Builder().Add(compound, shape); }

Owned defeature(const FlatBody& body, rust::Slice<const uint32_t> faces) {
  const Assembled assembled = assemble_with_faces(body);
  BRepAlgoAPI_Defeaturing operation;
  operation.SetShape(assembled.shape);
  for (uint32_t face : faces) operation.AddFaceToRemove(assembled.faces.at(face));
  operation.Build();
  return result(std::move(operation));
}

rust::Vec<double> edge_middles(const TopoDS_Shape& shape) {
  rust::Vec<double> middles;
  const TopTools_IndexedMapOfShape edges = edges_of(shape);
  for (int i = 1; i <= edges.Extent(); i++) {
    const BRepAdaptor_Curve curve(TopoDS::Edge(edges(i)));
    const gp_Pnt middle = curve.Value((curve.FirstParameter() + curve.LastParameter()) / 2);
    for (int axis = 1; axis <= 3; axis++) middles.push_back(middle.Coord(axis));
  }
  return middles;
}

Owned blend(const TopoDS_Shape& shape, rust::Slice<const uint32_t> edges, double size, bool flat) {
  return flat ? blend_with<BRepFilletAPI_MakeChamfer>(shape, edges, size)
              : blend_with<BRepFilletAPI_MakeFillet>(shape, edges, size);
}

}  // namespace brepress
