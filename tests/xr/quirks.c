// An OpenXR layer that gives Monado the ways of other runtimes, and prints what it is told of colour
// and depth. QUIRK names one: "sloppy" breaks Vulkan's rules and reports errors of its own,
// "no-depth" fails to make a depth swapchain, and "garble" spoils a call as a faulty program would.
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan.h>

// As much of OpenXR's structures as is used.
typedef int32_t (*Lookup)(uint64_t instance, const char *name, void *function);
struct Chain;
typedef int32_t (*Create)(const void *info, const struct Chain *chain, uint64_t *instance);
struct Request { uint32_t type, version; size_t size; uint32_t interface; uint64_t api; Lookup lookup; Create create; };
struct Link { uint32_t type, version; size_t size; char name[256]; Lookup lookup; Create create; struct Link *next; };
struct Chain { uint32_t type, version; size_t size; void *loader; char settings[512]; struct Link *link; };
struct InstanceInfo { int32_t type; void *next; uint64_t flags, application[34], layers[2]; uint32_t count; const char **extensions; };
struct Binding { int32_t type; void *next, *instance, *physical_device; VkDevice device; };
struct SessionInfo { int32_t type; struct Binding *binding; };
struct SwapchainInfo { int32_t type; void *next; uint64_t flags, usage; int64_t format; uint32_t sizes[6]; };
struct Depth { int32_t type; void *next; uint64_t image[4]; float min, max, near, far; };
struct View { int32_t type; struct Depth *depth; };
struct Layer { int32_t type; void *next; uint64_t flags, space; uint32_t count; struct View *views; };
struct FrameEnd { int32_t type; void *next; int64_t time; int32_t blend; uint32_t count; struct Layer **layers; };
struct Message { int32_t type; void *next; const char *id, *function, *text; uint64_t lists[4]; };
enum { RUNTIME_FAILURE = -2, DEPTH_USAGE = 2, MESSAGE_TYPE = 1000019001, ERROR = 0x1000, VALIDATION = 2 };

static Lookup next_lookup;
static uint64_t instance;
static VkDevice device;

static int has(const char *quirk) { return strcmp(getenv("QUIRK"), quirk) == 0; }

static void *next(const char *name) {
    void *function;
    if (next_lookup(instance, name, &function) < 0) abort();
    return function;
}
#define NEXT(name, ...) ((int32_t(*)(__VA_ARGS__))next(name))

static void misuse_vulkan(void) {
    if (!has("sloppy")) return;
    PFN_vkGetDeviceProcAddr find = dlsym(dlopen("libvulkan.so.1", RTLD_NOW), "vkGetDeviceProcAddr");
    VkBufferCreateInfo with_no_usage = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 4};
    VkBuffer never_destroyed;
    ((PFN_vkCreateBuffer)find(device, "vkCreateBuffer"))(device, &with_no_usage, NULL, &never_destroyed);
}

static int32_t create_session(uint64_t of, const struct SessionInfo *info, uint64_t *session) {
    device = info->binding->device;
    misuse_vulkan();
    struct Message message = {MESSAGE_TYPE, NULL, "runtime", "xrCreateSession", "a grumble"};
    if (has("sloppy"))
        NEXT("xrSubmitDebugUtilsMessageEXT", uint64_t, uint64_t, uint64_t, void *)(of, ERROR, VALIDATION, &message);
    return NEXT("xrCreateSession", uint64_t, const void *, void *)(of, info, session);
}

static int32_t create_swapchain(uint64_t session, const struct SwapchainInfo *info, uint64_t *swapchain) {
    misuse_vulkan();
    if (has("no-depth") && info->usage & DEPTH_USAGE) return RUNTIME_FAILURE;
    struct SwapchainInfo garbled = *info;
    garbled.type = 0;
    if (has("garble")) NEXT("xrCreateSwapchain", uint64_t, void *, void *)(session, &garbled, swapchain);
    return NEXT("xrCreateSwapchain", uint64_t, const void *, void *)(session, info, swapchain);
}

static int32_t end_frame(uint64_t session, const struct FrameEnd *frame) {
    misuse_vulkan();
    struct Depth *depth = frame->count ? frame->layers[0]->views->depth : NULL;
    if (depth) fprintf(stderr, "depths %g to %g are %g to %g m\n", depth->min, depth->max, depth->near, depth->far);
    return NEXT("xrEndFrame", uint64_t, const void *)(session, frame);
}

static int32_t set_color_space(uint64_t session, int32_t space) {
    fprintf(stderr, "colour space %d\n", space);
    return 0;
}

static int32_t lookup(uint64_t of, const char *name, void *function) {
    void *ours = !strcmp(name, "xrCreateSession")            ? (void *)create_session
                 : !strcmp(name, "xrCreateSwapchain")        ? (void *)create_swapchain
                 : !strcmp(name, "xrEndFrame")               ? (void *)end_frame
                 : !strcmp(name, "xrSetColorSpaceFB")        ? (void *)set_color_space
                 : !strcmp(name, "xrEnumerateColorSpacesFB") ? (void *)abort
                                                             : NULL;
    *(void **)function = ours;
    return ours ? 0 : next_lookup(of, name, function);
}

static int32_t create(const void *info, const struct Chain *chain, uint64_t *created) {
    // Monado would refuse the extension that this layer adds.
    struct InstanceInfo asked = *(struct InstanceInfo *)info, passed = asked;
    passed.extensions = (const char *[64]){0};
    passed.count = 0;
    for (uint32_t at = 0; at < asked.count; at++)
        if (strcmp(asked.extensions[at], "XR_FB_color_space")) passed.extensions[passed.count++] = asked.extensions[at];
    struct Chain rest = *chain;
    rest.link = chain->link->next;
    next_lookup = chain->link->lookup;
    int32_t result = chain->link->create(&passed, &rest, created);
    instance = *created;
    return result;
}

int32_t xrNegotiateLoaderApiLayerInterface(const void *loader, const char *name, struct Request *request) {
    request->interface = 1;
    request->api = 1ull << 48;
    request->lookup = lookup;
    request->create = create;
    return 0;
}
