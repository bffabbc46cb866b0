/* What Wine 8 lacks or does otherwise than Windows. It goes into the Wine prefix, and never into the package. */
#include <string.h>
#include <windows.h>

/* As bcryptprimitives.dll: Rust's standard library seeds its hash tables from this. */
BOOLEAN NTAPI SystemFunction036(PVOID buffer, ULONG length);

BOOL WINAPI ProcessPrng(PBYTE buffer, SIZE_T length) {
    return SystemFunction036(buffer, length);
}

/* As cfgmgr32.dll: pyserial looks this up when it is imported. */
DWORD WINAPI CM_MapCrToWin32Err(DWORD result, DWORD otherwise) {
    return result ? otherwise : ERROR_SUCCESS;
}

/* On Windows a serial read that runs out of time succeeds, with what has come. Wine calls that an error. */
static BOOL WINAPI overlapped_result(HANDLE file, LPOVERLAPPED request, LPDWORD count, BOOL wait) {
    return GetOverlappedResultEx(file, request, count, wait ? INFINITE : 0, FALSE) || request->Internal == STATUS_TIMEOUT;
}

/* Turns kernel32's GetOverlappedResult into a jump to the function above, in each process that loads us. */
BOOL WINAPI DllMain(HINSTANCE self, DWORD reason, LPVOID reserved) {
    if (reason != DLL_PROCESS_ATTACH)
        return TRUE;
    void *theirs = GetProcAddress(GetModuleHandleW(L"kernel32"), "GetOverlappedResult"), *ours = overlapped_result;
    /* mov rax, ours; jmp rax */
    BYTE jump[] = {0x48, 0xB8, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xE0};
    DWORD protection;
    memcpy(jump + 2, &ours, sizeof ours);
    if (!VirtualProtect(theirs, sizeof jump, PAGE_EXECUTE_READWRITE, &protection))
        return FALSE;
    memcpy(theirs, jump, sizeof jump);
    return VirtualProtect(theirs, sizeof jump, protection, &protection);
}
