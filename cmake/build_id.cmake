# A script that writes OUTPUT, which defines facet::BuildId() as a hash of TOOLS and of the FILES.

set(digests "${TOOLS}")
foreach(file IN LISTS FILES)
  file(SHA256 ${file} digest)
  string(APPEND digests ${digest})
endforeach()
string(SHA256 id "${digests}")
string(SUBSTRING ${id} 0 16 id)
file(WRITE ${OUTPUT} "#include \"core/base/build_id.h\"
std::string facet::BuildId() { return \"${id}\"; }
")
