// Checks and measurements, and keeping the kernel quiet.
#include <fcntl.h>
#include <unistd.h>

#include <BRepCheck.hxx>
#include <BRepCheck_Analyzer.hxx>
#include <BRepCheck_Shell.hxx>
#include <BRepGProp.hxx>
#include <GProp_GProps.hxx>
#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <ShapeAnalysis_Shell.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TopoDS.hxx>
#include <sstream>

#include "internal.h"

namespace brepress {
namespace {

constexpr double kIntegrationError = 1e-9;
// Reports show five digits, and each further one takes longer on splines.
constexpr double kInertiaError = 1e-6;

BRepCheck_Status first_fault(const Handle(BRepCheck_Result) & result) {
  if (result.IsNull()) return BRepCheck_NoError;
  for (BRepCheck_Status status : result->Status()) {
    if (status != BRepCheck_NoError) return status;
  }
  for (result->InitContextIterator(); result->MoreShapeInContext(); result->NextShapeInContext()) {
    for (BRepCheck_Status status : result->StatusOnShape()) {
      if (status != BRepCheck_NoError) return status;
    }
  }
  return BRepCheck_NoError;
}

std::string name_of(BRepCheck_Status status) {
  std::ostringstream name;
  BRepCheck::Print(status, name);
  return name.str();
}

rust::String whole_defect(const TopoDS_Shape& shape) {
  const BRepCheck_Analyzer analyzer(shape);
  if (analyzer.IsValid()) return {};
  TopTools_IndexedMapOfShape pieces;
  TopExp::MapShapes(shape, pieces);
  // From the smallest pieces up, since their faults cause those of the larger.
  for (int type = TopAbs_VERTEX; type >= TopAbs_SOLID; type--) {
    for (int i = 1; i <= pieces.Extent(); i++) {
      if (pieces(i).ShapeType() != type) continue;
      const BRepCheck_Status status = first_fault(analyzer.Result(pieces(i)));
      if (status != BRepCheck_NoError) return name_of(status);
    }
  }
  return "Invalid";
}

}  // namespace

rust::String defect(const TopoDS_Shape& shape) {
  if (!is_crowded(shape)) return whole_defect(shape);
  for (TopExp_Explorer solid(shape, TopAbs_SOLID); solid.More(); solid.Next()) {
    for (TopExp_Explorer shell(solid.Current(), TopAbs_SHELL); shell.More(); shell.Next()) {
      const BRepCheck_Status status = BRepCheck_Shell(TopoDS::Shell(shell.Current())).Closed();
      if (status != BRepCheck_NoError) return name_of(status);
      if (ShapeAnalysis_Shell().CheckOrientedShells(shell.Current()))
        return name_of(BRepCheck_BadOrientationOfSubshape);
    }
  }
  return whole_defect(in_tiles(shape));
}

Measures measure(const TopoDS_Shape& shape) {
  GProp_GProps faces;
  BRepGProp::SurfaceProperties(shape, faces, kIntegrationError);
  Measures measures{0, faces.Mass()};
  for (TopExp_Explorer solid(shape, TopAbs_SOLID); solid.More(); solid.Next()) {
    GProp_GProps properties;
    BRepGProp::VolumeProperties(solid.Current(), properties, kIntegrationError);
    measures.volume += properties.Mass();
  }
  return measures;
}

rust::Vec<Inertia> inertias(const TopoDS_Shape& shape) {
  rust::Vec<Inertia> all;
  for (TopExp_Explorer solid(shape, TopAbs_SOLID); solid.More(); solid.Next()) {
    GProp_GProps properties;
    BRepGProp::VolumeProperties(solid.Current(), properties, kInertiaError);
    const gp_Pnt centre = properties.CentreOfMass();
    const gp_Mat tensor = properties.MatrixOfInertia();
    Inertia inertia{properties.Mass(), {centre.X(), centre.Y(), centre.Z()}, {}};
    for (int i = 0; i < 9; ++i) inertia.tensor[i] = tensor(i / 3 + 1, i % 3 + 1);
    all.push_back(inertia);
  }
  return all;
}

void silence_messages() { Message::DefaultMessenger()->ChangePrinters().Clear(); }

int32_t take_standard_streams() {
  const int kept = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3), sink = open("/dev/null", O_WRONLY | O_CLOEXEC);
  if (kept < 0 || sink < 0 || dup2(sink, STDOUT_FILENO) < 0 || dup2(sink, STDERR_FILENO) < 0) {
    throw std::runtime_error("cannot redirect the standard streams");
  }
  close(sink);
  return kept;
}

}  // namespace brepress
