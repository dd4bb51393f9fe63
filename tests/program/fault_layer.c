// A Vulkan layer that makes one function fail. FAULT="vkQueueSubmit 3 -4" lets three calls through,
// and then answers each with that VkResult, or only the next FAULT_TIMES of them. With FAULT_HANGS
// it says "hung" and never answers. It serves one instance and one device at a time.
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <vulkan/vk_layer.h>

static PFN_vkGetInstanceProcAddr next_instance_proc;
static PFN_vkGetDeviceProcAddr next_device_proc;
static VkInstance instance;

static VkResult fault(const char *function) {
    static atomic_int calls;
    char name[64];
    int spared, result;
    if (sscanf(getenv("FAULT"), "%63s %d %d", name, &spared, &result) != 3) abort();
    if (strcmp(name, function) != 0) return VK_SUCCESS;
    const char *times = getenv("FAULT_TIMES");
    int failures = calls++ - spared;
    if (failures >= 0 && getenv("FAULT_HANGS")) {
        fputs("hung\n", stderr);
        for (;;) pause();
    }
    return failures >= 0 && (!times || failures < atoi(times)) ? result : VK_SUCCESS;
}

// A call that makes or starts something is kept from the driver.
#define REFUSED(name, parameters, arguments)            \
    static PFN_##name next_##name;                      \
    static VkResult faulty_##name parameters {          \
        VkResult result = fault(#name);                 \
        return result ? result : next_##name arguments; \
    }

// A wait still happens, because the real device is not lost, and is still at work.
#define OVERRULED(name, parameters, arguments)                        \
    static PFN_##name next_##name;                                    \
    static VkResult faulty_##name parameters {                        \
        VkResult real = next_##name arguments, result = fault(#name); \
        return result ? result : real;                                \
    }

typedef const VkAllocationCallbacks *Callbacks;
REFUSED(vkQueueSubmit, (VkQueue q, uint32_t n, const VkSubmitInfo *i, VkFence f), (q, n, i, f))
REFUSED(vkAllocateMemory, (VkDevice d, const VkMemoryAllocateInfo *i, Callbacks c, VkDeviceMemory *o), (d, i, c, o))
REFUSED(vkCreateImage, (VkDevice d, const VkImageCreateInfo *i, Callbacks c, VkImage *o), (d, i, c, o))
REFUSED(vkCreateGraphicsPipelines,
        (VkDevice d, VkPipelineCache p, uint32_t n, const VkGraphicsPipelineCreateInfo *i, Callbacks c, VkPipeline *o),
        (d, p, n, i, c, o))
REFUSED(vkCreateSwapchainKHR, (VkDevice d, const VkSwapchainCreateInfoKHR *i, Callbacks c, VkSwapchainKHR *o), (d, i, c, o))
REFUSED(vkAcquireNextImageKHR, (VkDevice d, VkSwapchainKHR w, uint64_t t, VkSemaphore s, VkFence f, uint32_t *o),
        (d, w, t, s, f, o))
OVERRULED(vkWaitForFences, (VkDevice d, uint32_t n, const VkFence *f, VkBool32 all, uint64_t t), (d, n, f, all, t))
OVERRULED(vkQueuePresentKHR, (VkQueue q, const VkPresentInfoKHR *i), (q, i))

// Only secondary command buffers count.
static PFN_vkAllocateCommandBuffers next_vkAllocateCommandBuffers;
static VkResult faulty_vkAllocateCommandBuffers(VkDevice d, const VkCommandBufferAllocateInfo *i, VkCommandBuffer *o) {
    VkResult result = i->level == VK_COMMAND_BUFFER_LEVEL_SECONDARY ? fault("vkAllocateCommandBuffers") : VK_SUCCESS;
    return result ? result : next_vkAllocateCommandBuffers(d, i, o);
}

// A limit may stand in the function's place, and then has the "result" as its value.
static PFN_vkGetPhysicalDeviceProperties next_vkGetPhysicalDeviceProperties;
static void faulty_vkGetPhysicalDeviceProperties(VkPhysicalDevice gpu, VkPhysicalDeviceProperties *o) {
    next_vkGetPhysicalDeviceProperties(gpu, o);
    int limit = fault("maxDrawIndexedIndexValue");
    if (limit) o->limits.maxDrawIndexedIndexValue = limit;
}

static PFN_vkGetPhysicalDeviceProperties2 next_vkGetPhysicalDeviceProperties2;
static void faulty_vkGetPhysicalDeviceProperties2(VkPhysicalDevice gpu, VkPhysicalDeviceProperties2 *o) {
    next_vkGetPhysicalDeviceProperties2(gpu, o);
    int limit = fault("maxMemoryAllocationSize");
    for (VkPhysicalDeviceMaintenance3Properties *it = o->pNext; it && limit; it = it->pNext)
        if (it->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES) it->maxMemoryAllocationSize = limit;
}

#define WRAP(name)                                               \
    if (found && strcmp(function, #name) == 0) {                 \
        next_##name = (PFN_##name)found;                         \
        return (PFN_vkVoidFunction)faulty_##name;                \
    }

PFN_vkVoidFunction fault_device_proc(VkDevice device, const char *function) {
    if (strcmp(function, "vkGetDeviceProcAddr") == 0) return (PFN_vkVoidFunction)fault_device_proc;
    PFN_vkVoidFunction found = next_device_proc(device, function);
    WRAP(vkQueueSubmit)
    WRAP(vkAllocateMemory)
    WRAP(vkAllocateCommandBuffers)
    WRAP(vkCreateImage)
    WRAP(vkCreateGraphicsPipelines)
    WRAP(vkCreateSwapchainKHR)
    WRAP(vkAcquireNextImageKHR)
    WRAP(vkWaitForFences)
    WRAP(vkQueuePresentKHR)
    return found;
}

static VkResult create_instance(const VkInstanceCreateInfo *info, Callbacks callbacks, VkInstance *out) {
    VkLayerInstanceCreateInfo *link = (void *)info->pNext;
    while (link->sType != VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO || link->function != VK_LAYER_LINK_INFO)
        link = (void *)link->pNext;
    next_instance_proc = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;
    VkResult result = ((PFN_vkCreateInstance)next_instance_proc(NULL, "vkCreateInstance"))(info, callbacks, out);
    instance = *out;
    return result;
}

static VkResult create_device(VkPhysicalDevice gpu, const VkDeviceCreateInfo *info, Callbacks callbacks, VkDevice *out) {
    VkLayerDeviceCreateInfo *link = (void *)info->pNext;
    while (link->sType != VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO || link->function != VK_LAYER_LINK_INFO)
        link = (void *)link->pNext;
    next_device_proc = link->u.pLayerInfo->pfnNextGetDeviceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;
    VkResult result = fault("vkCreateDevice");
    return result ? result : ((PFN_vkCreateDevice)next_instance_proc(instance, "vkCreateDevice"))(gpu, info, callbacks, out);
}

PFN_vkVoidFunction fault_instance_proc(VkInstance of, const char *function) {
    if (strcmp(function, "vkGetInstanceProcAddr") == 0) return (PFN_vkVoidFunction)fault_instance_proc;
    if (strcmp(function, "vkCreateInstance") == 0) return (PFN_vkVoidFunction)create_instance;
    if (strcmp(function, "vkCreateDevice") == 0) return (PFN_vkVoidFunction)create_device;
    PFN_vkVoidFunction found = next_instance_proc ? next_instance_proc(of, function) : NULL;
    WRAP(vkGetPhysicalDeviceProperties)
    WRAP(vkGetPhysicalDeviceProperties2)
    return found;
}
