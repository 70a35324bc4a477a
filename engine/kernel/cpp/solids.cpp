// Translates and heals a STEP file's solids in several processes, which is most of the time of reading it.
//
// The processes are forked once the file is parsed, so they share it. Their results are bound to their
// entities, where the reader then finds them done. Whatever is missing, for any reason, it does itself.
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <BRep_Builder.hxx>
#include <BinTools.hxx>
#include <Interface_CheckIterator.hxx>
#include <Interface_EntityIterator.hxx>
#include <Interface_Graph.hxx>
#include <STEPControl_Reader.hxx>
#include <StepData_StepModel.hxx>
#include <StepRepr_PropertyDefinition.hxx>
#include <StepRepr_PropertyDefinitionRepresentation.hxx>
#include <StepShape_ConnectedFaceSet.hxx>
#include <StepShape_FaceSurface.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Iterator.hxx>
#include <TransferBRep.hxx>
#include <TransferBRep_ShapeBinder.hxx>
#include <Transfer_ActorOfTransientProcess.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>
#include <atomic>
#include <csignal>
#include <map>
#include <sstream>
#include <utility>

#include "internal.h"

namespace brepress {
namespace {

using Session = Handle(XSControl_WorkSession);
// By the solid's number in the model.
using Results = std::map<int, std::string>;

// The reader leaves out a shape aspect's solid if that is bound already, taking it for a part of another
// shape.
bool describes_aspect(const Interface_Graph& graph, const Handle(Standard_Transient) & solid) {
  for (auto shapes = graph.Sharings(solid); shapes.More(); shapes.Next()) {
    for (auto uses = graph.Sharings(shapes.Value()); uses.More(); uses.Next()) {
      const auto use = Handle(StepRepr_PropertyDefinitionRepresentation)::DownCast(uses.Value());
      if (use.IsNull()) continue;
      const Handle(StepRepr_PropertyDefinition) property = use->Definition().PropertyDefinition();
      if (property.IsNull() || property->Definition().ProductDefinition().IsNull()) return true;
    }
  }
  return false;
}

std::vector<int> largest_first(const Session& session) {
  std::multimap<int, int, std::greater<>> by_size;
  for (int i = 1; i <= session->Model()->NbEntities(); i++) {
    const auto solid = Handle(StepShape_ManifoldSolidBrep)::DownCast(session->Model()->Value(i));
    if (solid.IsNull() || solid->Outer().IsNull() || describes_aspect(session->Graph(), solid)) continue;
    by_size.emplace(solid->Outer()->NbCfsFaces(), i);
  }
  std::vector<int> solids;
  for (const auto& [size, solid] : by_size) solids.push_back(solid);
  return solids;
}

// The numbers of the solid, its shells and its faces, and then their shapes. Empty where anything failed.
std::string translate(const Session& session, int solid) try {
  const Handle(Transfer_TransientProcess) process = new Transfer_TransientProcess(100);
  process->SetGraph(session->HGraph());
  process->SetErrorHandle(true);
  const Handle(Standard_Transient) root = session->Model()->Value(solid);
  session->TransferReader()->Actor()->Transferring(root, process);
  if (!process->CheckList(true).IsEmpty(true) || TransferBRep::ShapeResult(process, root).IsNull()) return {};
  std::ostringstream out;
  TopoDS_Compound shapes;
  BRep_Builder().MakeCompound(shapes);
  for (int i = 1; i <= process->NbMapped(); i++) {
    const Handle(Standard_Transient)& entity = process->Mapped(i);
    const bool wanted = entity == root || entity->IsKind(STANDARD_TYPE(StepShape_FaceSurface)) ||
                        entity->IsKind(STANDARD_TYPE(StepShape_ConnectedFaceSet));
    const TopoDS_Shape shape = wanted ? TransferBRep::ShapeResult(process->MapItem(i)) : TopoDS_Shape();
    const int number = session->Model()->Number(entity);
    if (shape.IsNull() || number == 0) continue;
    out << number << ' ';
    BRep_Builder().Add(shapes, shape);
  }
  out << "0 ";
  BinTools::Write(shapes, out);
  return out.str();
} catch (const Standard_Failure&) {
  return {};
}

void adopt(const Session& session, const std::string& result) {
  std::istringstream in(result);
  std::vector<int> numbers;
  for (int number; in >> number && number != 0;) numbers.push_back(number);
  in.get();
  TopoDS_Shape shapes;
  BinTools::Read(shapes, in);
  if (shapes.IsNull() || shapes.NbChildren() != int(numbers.size())) return;
  const Handle(Transfer_TransientProcess) process = session->TransferReader()->TransientProcess();
  TopoDS_Iterator shape(shapes);
  for (int number : numbers) {
    const Handle(Standard_Transient)& entity = session->Model()->Value(number);
    if (!process->IsBound(entity)) process->Bind(entity, new TransferBRep_ShapeBinder(shape.Value()));
    shape.Next();
  }
}

[[noreturn]] void serve(const Session& session, const std::vector<int>& solids, std::atomic<size_t>& next,
                        int file, pid_t parent) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  FILE* out = fdopen(file, "w");
  try {
    for (size_t i; out && getppid() == parent && (i = next++) < solids.size();) {
      const std::string result = translate(session, solids[i]);
      const size_t head[2] = {size_t(solids[i]), result.size()};
      fwrite(head, sizeof head, 1, out);
      fwrite(result.data(), 1, result.size(), out);
      fflush(out);
    }
  } catch (...) {
  }
  _exit(0);
}

void collect(int file, Results& results) {
  size_t head[2];
  for (off_t at = 0; pread(file, head, sizeof head, at) == sizeof head; at += sizeof head + head[1]) {
    std::string result(head[1], 0);
    if (pread(file, result.data(), head[1], at + sizeof head) != ssize_t(head[1])) break;
    results[head[0]] = std::move(result);
  }
}

Results in_processes(const Session& session, const std::vector<int>& solids, size_t processes) {
  Results results;
  void* shared = mmap(nullptr, sizeof(size_t), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED) return results;
  auto* next = new (shared) std::atomic<size_t>(0);
  std::vector<std::pair<pid_t, int>> children;
  const pid_t parent = getpid();
  while (children.size() < std::min(processes, solids.size())) {
    const int file = memfd_create("solids", MFD_CLOEXEC);
    const pid_t child = file < 0 ? -1 : fork();
    if (child == 0) serve(session, solids, *next, file, parent);
    children.emplace_back(child, file);
  }
  for (const auto& [child, file] : children) {
    while (child > 0 && waitpid(child, nullptr, 0) < 0 && errno == EINTR) continue;
    collect(file, results);
    close(file);
  }
  munmap(shared, sizeof(size_t));
  return results;
}

}  // namespace

void translate_solids(STEPControl_Reader& reader, size_t processes) {
  const Session session = reader.WS();
  const std::vector<int> solids = largest_first(session);
  if (solids.size() < 2 || !session->TransferReader()->BeginTransfer()) return;
  reader.StepModel()->SetLocalLengthUnit(1);
  Results results = processes > 1 ? in_processes(session, solids, processes) : Results();
  // One process takes the same way, so that the last digits do not depend on their number.
  for (int solid : solids) {
    if (!results.count(solid)) results[solid] = translate(session, solid);
  }
  for (auto& [solid, result] : results) {
    if (!result.empty()) adopt(session, std::exchange(result, {}));
  }
}

}  // namespace brepress
