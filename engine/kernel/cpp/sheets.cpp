// Operations on loose faces.
#include <BOPAlgo_Builder.hxx>
#include <BOPAlgo_MakerVolume.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepLib.hxx>
#include <BRepOffset_MakeOffset.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <ShapeUpgrade_UnifySameDomain.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Solid.hxx>

#include "internal.h"

namespace brepress {

Owned sew(const TopoDS_Shape& shape, double gap) {
  BRepBuilderAPI_Sewing sewing(gap);
  sewing.Add(shape);
  sewing.Perform();
  return std::make_unique<TopoDS_Shape>(sewing.SewedShape());
}

Owned enclose(const TopoDS_Shape& faces, double gap) {
  const Owned sewn = sew(faces, gap);
  const TopExp_Explorer shell(*sewn, TopAbs_SHELL);
  if (!shell.More() || !BRep_Tool::IsClosed(shell.Current()))
    throw std::runtime_error("the faces do not close");
  TopoDS_Solid solid;
  BRep_Builder().MakeSolid(solid);
  BRep_Builder().Add(solid, shell.Current());
  BRepLib::OrientClosedSolid(solid);
  return std::make_unique<TopoDS_Shape>(solid);
}

Owned split(const TopoDS_Shape& shape, const TopoDS_Shape& more, double gap) {
  BOPAlgo_Builder builder;
  for (const TopoDS_Shape& each : {shape, more}) {
    for (TopExp_Explorer face(each, TopAbs_FACE); face.More(); face.Next())
      builder.AddArgument(face.Current());
  }
  for (TopExp_Explorer edge(more, TopAbs_EDGE, TopAbs_FACE); edge.More(); edge.Next()) {
    builder.AddArgument(edge.Current());
  }
  if (builder.Arguments().Size() < 2) return std::make_unique<TopoDS_Shape>(shape);
  builder.SetFuzzyValue(gap);
  builder.SetNonDestructive(true);
  builder.Perform();
  if (builder.HasErrors()) throw std::runtime_error("the faces cannot be split along each other");
  return std::make_unique<TopoDS_Shape>(builder.Shape());
}

Owned cells(const TopoDS_Shape& shape, const TopoDS_Shape& more, double gap) {
  BOPAlgo_MakerVolume maker;
  maker.AddArgument(shape);
  maker.AddArgument(more);
  maker.SetFuzzyValue(gap);
  maker.SetNonDestructive(true);
  maker.SetAvoidInternalShapes(true);
  maker.Perform();
  if (maker.HasErrors()) throw std::runtime_error("the faces enclose nothing");
  return std::make_unique<TopoDS_Shape>(maker.Shape());
}

Owned merge(const TopoDS_Shape& shape) {
  ShapeUpgrade_UnifySameDomain unifier(shape);
  unifier.Build();
  return std::make_unique<TopoDS_Shape>(unifier.Shape());
}

Owned thicken(const TopoDS_Shape& face, double thickness) {
  BRepOffset_MakeOffset offset;
  offset.Initialize(face, thickness, Precision::Confusion(), BRepOffset_Skin, false, false,
                    GeomAbs_Intersection, true);
  offset.MakeOffsetShape();
  TopExp_Explorer found(offset.IsDone() ? offset.Shape() : TopoDS_Shape(), TopAbs_SOLID);
  if (!found.More()) throw std::runtime_error("the sheet cannot be thickened");
  TopoDS_Solid solid = TopoDS::Solid(found.Current());
  BRepLib::OrientClosedSolid(solid);
  return std::make_unique<TopoDS_Shape>(solid);
}

}  // namespace brepress
