// Reads STEP, IGES and BREP into a tree of products. The XCAF labels are walked once.
#include <BRepBuilderAPI_Transform.hxx>
#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BinTools.hxx>
#include <IGESCAFControl_Reader.hxx>
#include <Interface_CheckIterator.hxx>
#include <Quantity_ColorRGBA.hxx>
#include <STEPCAFControl_ExternFile.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <StepBasic_Product.hxx>
#include <StepData_StepModel.hxx>
#include <StepRepr_NextAssemblyUsageOccurrence.hxx>
#include <StepShape_FaceSurface.hxx>
#include <TDataStd_Name.hxx>
#include <TDocStd_Document.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Iterator.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XCAFDoc_ColorTool.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>
#include <fstream>
#include <map>
#include <sstream>

#include "internal.h"

namespace brepress {
namespace {

using Shapes = XCAFDoc_ShapeTool;

rust::String name_of(const TDF_Label& label) {
  Handle(TDataStd_Name) name;
  if (!label.FindAttribute(TDataStd_Name::GetID(), name)) return {};
  return rust::String::lossy(name->Get().ToExtString(), name->Get().Length());
}

int64_t colour_of(const TDF_Label& label) {
  Quantity_ColorRGBA colour;
  if (!XCAFDoc_ColorTool::GetColor(label, XCAFDoc_ColorSurf, colour) &&
      !XCAFDoc_ColorTool::GetColor(label, XCAFDoc_ColorGen, colour)) {
    return -1;
  }
  double channels[4] = {0, 0, 0, colour.Alpha()};
  colour.GetRGB().Values(channels[0], channels[1], channels[2], Quantity_TOC_sRGB);
  int64_t packed = 0;
  for (double channel : channels) packed = packed << 8 | std::lround(channel * 255);
  return packed;
}

bool is_scaled(const TopoDS_Shape& shape) {
  if (Abs(shape.Location().Transformation().ScaleFactor() - 1) > TopLoc_Location::ScalePrec()) return true;
  if (shape.ShapeType() >= TopAbs_FACE) return false;
  for (TopoDS_Iterator child(shape, false, false); child.More(); child.Next()) {
    if (is_scaled(child.Value())) return true;
  }
  return false;
}

class TreeReader {
 public:
  FlatDocument document;
  FaceNotes notes;

  // A mirror is a negative scale. Scales are pushed down to the parts, which leaves placements rigid.
  FlatInstance instance(const TDF_Label& label, double scale) {
    TDF_Label target = label;
    const bool placed = Shapes::GetReferredShape(label, target);
    const gp_Trsf placement = placed ? Shapes::GetLocation(label).Transformation() : gp_Trsf();
    const double own_scale = Abs(placement.ScaleFactor() - 1) < 1e-9 ? 1 : placement.ScaleFactor();
    FlatInstance flat{placed ? name_of(label) : rust::String(),
                      product(target, scale * own_scale),
                      {},
                      placed ? colour_of(label) : -1};
    for (int row = 0; row < 3; row++) {
      for (int column = 0; column < 3; column++) {
        flat.placement[4 * row + column] = placement.HVectorialPart().Value(row + 1, column + 1);
      }
      flat.placement[4 * row + 3] = scale * placement.TranslationPart().Coord(row + 1);
    }
    return flat;
  }

 private:
  uint32_t product(const TDF_Label& label, double scale) {
    const std::pair key(label.Tag(), scale);
    if (const auto known = products_.find(key); known != products_.end()) return known->second;
    FlatProduct flat{name_of(label), colour_of(label), {}, {}};
    TDF_LabelSequence children;
    if (Shapes::IsReference(label)) {
      flat.instances.push_back(instance(label, scale));
    } else if (Shapes::GetComponents(label, children)) {
      for (const TDF_Label& child : children) flat.instances.push_back(instance(child, scale));
    } else {
      try {
        flat.body = body(label, scale);
      } catch (const std::runtime_error& error) {
        document.warnings.push_back(std::string(flat.name) + ": has no geometry here: " + error.what());
      }
    }
    document.products.push_back(std::move(flat));
    return products_[key] = document.products.size() - 1;
  }

  FlatBody body(const TDF_Label& label, double scale) {
    TopoDS_Shape shape = Shapes::GetShape(label);
    if (shape.IsNull()) return {};
    note_colours(label);
    if (scale == 1 && !is_scaled(shape)) return flatten_with(shape, notes);
    gp_Trsf scaling;
    scaling.SetScale(gp::Origin(), scale);
    BRepBuilderAPI_Transform baked(shape, scaling, true);
    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next()) {
      const auto colour = notes.colours.find(face.Current().TShape().get());
      if (colour == notes.colours.end()) continue;
      notes.colours.emplace(baked.ModifiedShape(face.Current()).TShape().get(), colour->second);
    }
    return flatten_with(baked.Shape(), notes);
  }

  // A face's colour wins over its shell's, and that over its solid's.
  void note_colours(const TDF_Label& part) {
    notes.colours.clear();
    TDF_LabelSequence labels;
    Shapes::GetSubShapes(part, labels);
    for (int type = TopAbs_COMPOUND; type <= TopAbs_FACE; type++) {
      for (const TDF_Label& label : labels) {
        const TopoDS_Shape shape = Shapes::GetShape(label);
        const int64_t colour = !shape.IsNull() && shape.ShapeType() == type ? colour_of(label) : -1;
        if (colour < 0) continue;
        for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next()) {
          notes.colours[face.Current().TShape().get()] = colour;
        }
      }
    }
  }

  std::map<std::pair<int, double>, uint32_t> products_;
};

void note_sources(const STEPControl_Reader& reader, FaceNotes& notes) {
  const Handle(Transfer_TransientProcess) process = reader.WS()->TransferReader()->TransientProcess();
  const Handle(StepData_StepModel) model = reader.StepModel();
  for (int i = 1; i <= process->NbMapped(); i++) {
    const Handle(Standard_Transient)& entity = process->Mapped(i);
    if (!entity->IsKind(STANDARD_TYPE(StepShape_FaceSurface))) continue;
    const TopoDS_Shape shape = TransferBRep::ShapeResult(process->MapItem(i));
    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next()) {
      notes.sources[face.Current().TShape().get()] = model->IdentLabel(entity);
    }
  }
}

void note_failures(const XSControl_Reader& reader, FlatDocument& document) {
  const Interface_CheckIterator checks = reader.WS()->TransferReader()->TransientProcess()->CheckList(true);
  std::string first;
  int failures = 0;
  for (checks.Start(); checks.More(); checks.Next()) {
    if (checks.Value()->HasFailed() && failures++ == 0) first = checks.Value()->CFail(1);
  }
  if (failures == 0) return;
  const std::string count = std::to_string(failures);
  document.warnings.push_back(
      rust::String::lossy("entities read with errors: " + count + "; first: " + first));
}

// The kernel takes a name without an ASCII letter for blank, and falls back on the entity's id.
template <class Entity>
void protect_name(const Handle(Standard_Transient) & any) {
  const Handle(Entity) entity = Handle(Entity)::DownCast(any);
  if (entity.IsNull() || entity->Name().IsNull() || entity->Name()->UsefullLength() > 0) return;
  for (const char* byte = entity->Name()->ToCString(); *byte; byte++) {
    if (*byte & 0x80) return entity->SetId(entity->Name());
  }
}

void load_step(const std::string& path, const Handle(TDocStd_Document) & into, TreeReader& tree,
               bool is_staged) {
  STEPCAFControl_Reader reader;
  reader.SetLayerMode(false);
  reader.SetPropsMode(false);
  reader.SetGDTMode(false);
  reader.SetMatMode(false);
  reader.SetViewMode(false);
  if (reader.ReadFile(path.c_str()) != IFSelect_RetDone)
    throw std::runtime_error("its STEP syntax is broken");
  const Handle(StepData_StepModel) model = reader.Reader().StepModel();
  for (int i = 1; i <= model->NbEntities(); i++) {
    protect_name<StepBasic_Product>(model->Value(i));
    protect_name<StepRepr_NextAssemblyUsageOccurrence>(model->Value(i));
  }
  if (!reader.Transfer(into)) throw std::runtime_error("it holds no shapes");
  for (const Handle(STEPCAFControl_ExternFile) & file : reader.ExternFiles()) {
    if (file->GetLoadStatus() != IFSelect_RetDone)
      throw std::runtime_error("a file that it refers to is broken");
    // The vetted copies lie beside each other, so a name with a folder has not been vetted.
    if (is_staged && file->GetName()->Search("/") > 0)
      throw std::runtime_error("one of its references is broken");
  }
  note_sources(reader.Reader(), tree.notes);
  note_failures(reader.Reader(), tree.document);
}

void load_iges(const std::string& path, const Handle(TDocStd_Document) & into, TreeReader& tree) {
  IGESCAFControl_Reader reader;
  reader.SetReadVisible(true);
  if (reader.ReadFile(path.c_str()) != IFSelect_RetDone)
    throw std::runtime_error("its IGES syntax is broken");
  if (!reader.Transfer(into)) throw std::runtime_error("it holds no shapes");
  note_failures(reader, tree.document);
}

TopoDS_Shape parse_brep(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::stringstream data;
  // The last token needs something after it, or reading it counts as running off the end.
  data << file.rdbuf() << "\n\n";
  std::string heading(32, ' ');
  data.read(heading.data(), heading.size());
  data.clear();
  data.seekg(0);
  // The kernel's readers never check their stream: on a cut file they loop and fill the memory.
  data.exceptions(std::ios::failbit | std::ios::badbit);
  TopoDS_Shape shape;
  try {
    const bool binary = heading.find("Open CASCADE Topology") != std::string::npos;
    binary ? BinTools::Read(shape, data) : BRepTools::Read(shape, data, BRep_Builder());
  } catch (const std::exception&) {
    shape.Nullify();
  }
  if (shape.IsNull()) throw std::runtime_error("its BREP data is broken or cut short");
  return shape;
}

void load_brep(const std::string& path, const Handle(TDocStd_Document) & into) {
  const TopoDS_Shape shape = parse_brep(path);
  bool places_children = false;
  for (TopoDS_Iterator child(shape); child.More(); child.Next()) {
    places_children |= shape.ShapeType() == TopAbs_COMPOUND && !child.Value().Location().IsIdentity();
  }
  XCAFDoc_DocumentTool::ShapeTool(into->Main())->AddShape(shape, places_children);
}

}  // namespace

FlatDocument read(Path path, Format format, bool is_staged) {
  silence_messages();
  if (is_staged) heal_crowded_shapes_lightly();
  Shapes::SetAutoNaming(false);
  const Handle(TDocStd_Document) document = new TDocStd_Document("BinXCAF");
  TreeReader tree;
  if (format == Format::Step) load_step(to_string(path), document, tree, is_staged);
  if (format == Format::Iges) load_iges(to_string(path), document, tree);
  if (format == Format::Brep) load_brep(to_string(path), document);
  TDF_LabelSequence roots;
  XCAFDoc_DocumentTool::ShapeTool(document->Main())->GetFreeShapes(roots);
  for (const TDF_Label& root : roots) tree.document.roots.push_back(tree.instance(root, 1));
  return std::move(tree.document);
}

FlatBody heal(rust::Slice<const uint8_t> step_text) {
  silence_messages();
  heal_crowded_shapes_lightly();
  std::istringstream text(std::string(step_text.begin(), step_text.end()));
  STEPControl_Reader reader;
  if (reader.ReadStream("item", text) != IFSelect_RetDone)
    throw std::runtime_error("its STEP syntax is broken");
  reader.SetSystemLengthUnit(1);
  reader.TransferRoots();
  const TopoDS_Shape shape = reader.OneShape();
  if (shape.IsNull()) throw std::runtime_error("the kernel makes no shape of it");
  FaceNotes notes;
  note_sources(reader, notes);
  return flatten_with(shape, notes);
}

}  // namespace brepress
