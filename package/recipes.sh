# shellcheck shell=bash disable=SC2154 # build-libraries sets $system, $host and $prefix
# How each library is built, in its own source folder. Those that the program loads are shared, and
# hold the others.

with_cmake() {
    local for_system=()
    [[ $system == linux ]] || for_system=(
        -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_SYSTEM_PROCESSOR=AMD64 -DCMAKE_SHARED_LINKER_FLAGS=-static
        "-DCMAKE_RC_COMPILER=$host-windres" "-DCMAKE_FIND_ROOT_PATH=$prefix"
        -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,LIBRARY,PACKAGE}"=ONLY"
    )
    cmake -B out -G Ninja -DCMAKE_BUILD_TYPE=MinSizeRel -DCMAKE_POSITION_INDEPENDENT_CODE=ON \
        -DCMAKE_{INSTALL_PREFIX,PREFIX_PATH}="$prefix" -DCMAKE_INSTALL_LIBDIR=lib "${for_system[@]}" "$@"
    ninja -C out install
}

with_meson() {
    local for_system=()
    if [[ $system == windows ]]; then
        for_system=(--cross-file cross.ini)
        cat >cross.ini <<INI
[binaries]
c = '$CC'
ar = '$AR'
strip = '$host-strip'
windres = '$host-windres'
[host_machine]
system = 'windows'
cpu_family = 'x86_64'
cpu = 'x86_64'
endian = 'little'
INI
    fi
    env -u CC -u CXX -u AR meson setup out --prefix "$prefix" --libdir lib --buildtype release \
        --default-library static "${for_system[@]}" "$@"
    ninja -C out install
}

with_ffmpeg_configure() {
    local for_system=()
    [[ $system == linux ]] ||
        for_system=(--target-os=mingw32 --arch=x86_64 "--cross-prefix=$host-" --extra-ldflags=-static-libgcc)
    ./configure --prefix="$prefix" --cc="$CC" --pkg-config=pkg-config --pkg-config-flags=--static \
        --enable-shared --disable-{static,programs,doc,debug,autodetect,everything,postproc} \
        "${for_system[@]}" "$@"
    make install
    # The bindings read this header if it is there, and it needs one that Debian 12's MinGW lacks.
    rm "$prefix/include/libavutil/hwcontext_d3d12va.h"
}

# FFmpeg's flag for some of its parts, such as `parts muxer mp4 mov`.
parts() { local IFS=,; echo "--enable-$1=${*:2}"; }

build_ffmpeg() {
    local video=(
        h264 hevc vp8 vp9 av1 libdav1d mpeg{1,2}video mpeg4 msmpeg4v3 h263 vc1 wmv{2,3} theora prores ffv1
        rawvideo wrapped_avframe
    )
    local photos=(mjpeg png apng webp tiff bmp gif pfm pgm ppm exr targa jpeg2000)
    local sound=(
        aac aac_latm ac3 eac3 dca truehd mp2 mp3 mp3float opus vorbis flac alac wmav2 wmapro adpcm_ima_wav
        pcm_{s16le,s16be,s24le,s24be,s32le,f32le,u8,alaw,mulaw,bluray,dvd}
    )
    local subtitles=(ass ssa srt subrip webvtt movtext text microdvd subviewer sami pgssub dvdsub dvbsub xsub)
    local containers=(
        mov matroska mpegts mpegps avi asf flv ogg mxf nut ivf yuv4mpegpipe h264 hevc mpegvideo m4v obu mjpeg
        rawvideo gif apng image2 image_{jpeg,png,webp,tiff,bmp,pfm,pgm,ppm,exr,j2k}_pipe hls rtsp rtp sdp mpjpeg
        aac ac3 eac3 dts mp3 flac wav ass srt webvtt microdvd subviewer sami sup vobsub
    )
    local for_system
    if [[ $system == windows ]]; then
        for_system=(--enable-{w32threads,d3d11va,dxva2,schannel} --enable-indev=dshow "--enable-protocol=https,tls")
    else
        for_system=(--enable-{pthreads,vaapi,libdrm,iconv} --enable-indev=v4l2)
    fi
    with_ffmpeg_configure --optflags=-O2 --enable-{gpl,version3,zlib,libx264,libdav1d,ffnvcodec,cuda,nvdec} \
        "$(parts decoder "${video[@]}" "${photos[@]}" "${sound[@]}" "${subtitles[@]}")" \
        "$(parts demuxer "${containers[@]}")" \
        "$(parts parser h264 hevc vp8 vp9 av1 mpegvideo mpeg4video h263 vp3 vc1 mjpeg png webp bmp gif pnm \
            aac aac_latm ac3 dca mlp mpegaudio opus vorbis flac dvdsub dvbsub)" \
        "$(parts hwaccel {h264,hevc,vp9,av1,mpeg2,vc1}_{vaapi,nvdec,d3d11va,d3d11va2,dxva2})" \
        "$(parts encoder libx264 ffv1 rawvideo wrapped_avframe aac ac3 flac ass subrip webvtt movtext)" \
        "$(parts muxer mp4 mov matroska avi mpegts yuv4mpegpipe)" \
        "$(parts bsf aac_adtstoasc extract_extradata {h264,hevc}_mp4toannexb)" \
        "$(parts filter bwdif atempo scale aresample format aformat)" \
        "$(parts protocol file pipe fd crypto http tcp udp rtp rtmp)" \
        "${for_system[@]}"
}

build_smallest_ffmpeg() {
    with_ffmpeg_configure --optflags=-O0 --disable-{asm,network} --enable-w32threads \
        --enable-{decoder,parser}=h264 --enable-demuxer=mov,yuv4mpegpipe --enable-decoder=rawvideo \
        --enable-protocol=file \
        --enable-encoder=wrapped_avframe --enable-muxer=yuv4mpegpipe
}

build_zlib() {
    CFLAGS='-O2 -fPIC' CHOST=$host ./configure --prefix="$prefix" --static
    make install
}

build_x264() {
    local for_system=()
    [[ $system == linux ]] || for_system=("--cross-prefix=$host-")
    ./configure --prefix="$prefix" --host="$host" --enable-{static,pic} --disable-{cli,opencl} --bit-depth=8 \
        "${for_system[@]}"
    make install
}

build_dav1d() { with_meson -Denable_{tools,tests}=false; }

build_nv_codec_headers() {
    make install PREFIX="$prefix"
    # Each header begins with its own licence.
    local header
    for header in include/ffnvcodec/*.h; do sed '/\*\//q' "$header"; done >LICENSE
}

build_freetype() { with_cmake -DFT_DISABLE_{ZLIB,BZIP2,PNG,HARFBUZZ,BROTLI}=ON; }

build_fribidi() { with_meson -Ddocs=false; }

build_harfbuzz() {
    # With the system's own mutexes it needs no C++ library, which libass is not linked to.
    local for_system=()
    [[ $system == windows ]] || for_system=(-DHAVE_PTHREAD)
    "$CXX" -c src/harfbuzz.cc -O1 -fPIC -fno-{exceptions,rtti,threadsafe-statics} "${for_system[@]}"
    "$AR" rcs "$prefix/lib/libharfbuzz.a" harfbuzz.o
    install -D -t "$prefix/include/harfbuzz" src/hb*.h
}

build_libass() {
    # Libtool would otherwise refuse to put static libraries into a DLL.
    lt_cv_deplibs_check_method=pass_all PKG_CONFIG=pkg-config CFLAGS=-O2 CC="$CC -static-libgcc" \
        LDFLAGS=-Wl,--no-undefined HARFBUZZ_CFLAGS=-I$prefix/include/harfbuzz \
        HARFBUZZ_LIBS="-L$prefix/lib -lharfbuzz" \
        ./configure --prefix="$prefix" --host="$host" --disable-{static,libunibreak}
    make install
}

build_libde265() { with_cmake -D{BUILD_SHARED_LIBS,ENABLE_SDL,ENABLE_DECODER}=OFF; }

build_libheif() {
    with_cmake -DCMAKE_CXX_FLAGS=-DLIBDE265_STATIC_BUILD -DCMAKE_DISABLE_FIND_PACKAGE_{Doxygen,TIFF,JPEG,PNG}=ON \
        -D{BUILD_TESTING,ENABLE_PLUGIN_LOADING}=OFF \
        -DWITH_{X265,AOM_DECODER,AOM_ENCODER,OpenH264_DECODER,LIBSHARPYUV,EXAMPLES,GDK_PIXBUF}=OFF
}

build_openxr() {
    # Only the SDK's samples need a window system.
    sed -i '/include(presentation)/d' src/CMakeLists.txt
    # Debian 12's MinGW lacks the macro.
    with_cmake -DCMAKE_CXX_FLAGS=-DWINAPI_PARTITION_SYSTEM=0 -DDYNAMIC_LOADER=ON -DBUILD_WITH_SYSTEM_JSONCPP=OFF \
        -DCMAKE_DISABLE_FIND_PACKAGE_{OpenGL,Vulkan}=ON -DCMAKE_INSTALL_SYSCONFDIR=/etc
    [[ $system == linux ]] || mv "$prefix"/bin/{lib,}openxr_loader.dll
    cp src/external/jsoncpp/LICENSE LICENSE.jsoncpp
}
