// Writes a tree of products as STEP, IGES or BREP.
#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <IGESCAFControl_Writer.hxx>
#include <IGESControl_Controller.hxx>
#include <Interface_Static.hxx>
#include <Quantity_ColorRGBA.hxx>
#include <STEPCAFControl_Writer.hxx>
#include <TDataStd_Name.hxx>
#include <TDocStd_Document.hxx>
#include <TopoDS_Compound.hxx>
#include <XCAFDoc_ColorTool.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>

#include "internal.h"

namespace brepress {
namespace {

class TreeWriter {
 public:
  explicit TreeWriter(const Handle(TDocStd_Document) & document)
      : shapes(XCAFDoc_DocumentTool::ShapeTool(document->Main())),
        colours_(XCAFDoc_DocumentTool::ColorTool(document->Main())) {}

  void add(const FlatProduct& product) {
    const TDF_Label label = product.instances.empty() ? add_part(product.body) : shapes->NewShape();
    for (const FlatInstance& instance : product.instances) {
      const TopLoc_Location placement(from_rows(instance.placement));
      const TDF_Label component = shapes->AddComponent(label, products_.at(instance.product), placement);
      describe(component, instance.name, instance.colour);
    }
    describe(label, product.name, product.colour);
    products_.push_back(label);
  }

  const Handle(XCAFDoc_ShapeTool) shapes;

 private:
  TDF_Label add_part(const FlatBody& body) {
    const Assembled part = assemble_with_faces(body);
    const TDF_Label label = shapes->AddShape(part.shape, false);
    for (size_t i = 0; i < part.faces.size(); i++) {
      if (body.faces[i].colour < 0) continue;
      const bool whole = part.faces[i].IsSame(part.shape);
      describe(whole ? label : shapes->AddSubShape(label, part.faces[i]), "", body.faces[i].colour);
    }
    return label;
  }

  void describe(const TDF_Label& label, rust::String name, int64_t colour) {
    if (label.IsNull()) return;
    if (!name.empty()) TDataStd_Name::Set(label, TCollection_ExtendedString(name.c_str(), true));
    if (colour < 0) return;
    auto [known, fresh] = palette_.try_emplace(colour);
    if (fresh) {
      const auto channel = [&](int shift) { return (colour >> shift & 255) / 255.0; };
      const Quantity_Color rgb(channel(24), channel(16), channel(8), Quantity_TOC_sRGB);
      known->second = colours_->AddColor(Quantity_ColorRGBA(rgb, channel(0)));
    }
    colours_->SetColor(label, known->second, XCAFDoc_ColorSurf);
  }

  const Handle(XCAFDoc_ColorTool) colours_;
  std::vector<TDF_Label> products_;
  std::unordered_map<int64_t, TDF_Label> palette_;
};

bool save_step(const Handle(TDocStd_Document) & document, const char* path) {
  STEPCAFControl_Writer writer;
  return writer.Transfer(document) && writer.Write(path) == IFSelect_RetDone;
}

bool save_iges(const Handle(TDocStd_Document) & document, const char* path) {
  IGESControl_Controller::Init();
  // Solids as solids (entity 186), not as loose trimmed surfaces.
  Interface_Static::SetIVal("write.iges.brep.mode", 1);
  IGESCAFControl_Writer writer;
  return writer.Transfer(document) && writer.Write(path);
}

bool save_brep(const XCAFDoc_ShapeTool& shapes, const char* path) {
  TDF_LabelSequence roots;
  shapes.GetFreeShapes(roots);
  return BRepTools::Write(XCAFDoc_ShapeTool::GetOneShape(roots), path);
}

}  // namespace

// Products that nothing places are the roots of the file.
void write(const FlatDocument& flat, Path path, Format format) {
  silence_messages();
  XCAFDoc_ShapeTool::SetAutoNaming(false);
  const Handle(TDocStd_Document) document = new TDocStd_Document("BinXCAF");
  TreeWriter tree(document);
  for (const FlatProduct& product : flat.products) tree.add(product);
  tree.shapes->UpdateAssemblies();
  const std::string file = to_string(path);
  const bool saved = format == Format::Step   ? save_step(document, file.c_str())
                     : format == Format::Iges ? save_iges(document, file.c_str())
                                              : save_brep(*tree.shapes, file.c_str());
  if (!saved) throw std::runtime_error("the kernel could not write it");
}

}  // namespace brepress
