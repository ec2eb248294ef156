# The Debian package: all that is installed, under /usr. scripts/package.sh builds it.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The facet maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE zstd)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
  "The facet command, the gRPC server, the C++ libraries, the Python client and the protocol files.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# FFmpeg for video, what facet-config.cmake looks for, and what the Python client imports.
# The programs run without these.
string(JOIN ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS
  ffmpeg
  libabsl-dev libeigen3-dev libgeos-dev libhwy-dev libjpeg-dev libpng-dev nlohmann-json3-dev
  libexif-dev libtiff-dev libwebp-dev libdeflate-dev libinih-dev libpugixml-dev libyaml-cpp-dev pkgconf
  libgrpc++-dev libprotobuf-dev libssl-dev protobuf-compiler-grpc
  python3-grpcio python3-numpy python3-protobuf)

include(CPack)
