/* fieldgauge.exe: runs `python -m acquisition` in this process, with the Python in the folder `runtime` beside it. */
#include <stdlib.h>
#include <wchar.h>
#include <windows.h>

#define LONGEST_PATH 32768

typedef int (*PythonMain)(int, wchar_t **);

static BOOL is_console(DWORD stream) {
    DWORD mode;
    return GetConsoleMode(GetStdHandle(stream), &mode);
}

static void tell(const wchar_t *text) {
    HANDLE errors = GetStdHandle(STD_ERROR_HANDLE);
    DWORD written;
    if (is_console(STD_ERROR_HANDLE)) {
        WriteConsoleW(errors, text, wcslen(text), &written, NULL);
    } else {
        char bytes[1024];
        int count = WideCharToMultiByte(CP_UTF8, 0, text, wcslen(text), bytes, sizeof bytes, NULL, NULL);
        WriteFile(errors, bytes, count, &written, NULL);
    }
}

/* After a double-click the window is ours alone, and would close before anyone had read the error. */
static void hold_window(void) {
    DWORD processes[2], count;
    HANDLE keyboard = GetStdHandle(STD_INPUT_HANDLE);
    INPUT_RECORD input;
    if (GetConsoleProcessList(processes, 2) != 1 || !is_console(STD_INPUT_HANDLE) || !is_console(STD_ERROR_HANDLE))
        return;
    tell(L"\r\n按任意键关闭窗口。 Press any key to close.\r\n");
    FlushConsoleInputBuffer(keyboard);
    while (ReadConsoleInputW(keyboard, &input, 1, &count))
        if (input.EventType == KEY_EVENT && input.Event.KeyEvent.bKeyDown)
            return;
}

static PythonMain load_python(void) {
    static wchar_t path[LONGEST_PATH + 64];
    if (!GetModuleFileNameW(NULL, path, LONGEST_PATH))
        return NULL;
    wcscpy(wcsrchr(path, L'\\'), L"\\runtime");
    /* For the DLLs that the libraries' own modules need, such as vcruntime140_1.dll. */
    AddDllDirectory(path);
    wcscat(path, L"\\" PYTHON_DLL);
    HMODULE python = LoadLibraryExW(path, NULL, LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR | LOAD_LIBRARY_SEARCH_SYSTEM32);
    return python ? (PythonMain)(void *)GetProcAddress(python, "Py_Main") : NULL;
}

int wmain(int count, wchar_t **given) {
    int status = 1;
    PythonMain python = load_python();
    wchar_t **arguments = calloc(count + 3, sizeof *arguments);
    if (python && arguments) {
        arguments[0] = given[0];
        arguments[1] = L"-m";
        arguments[2] = L"acquisition";
        for (int index = 1; index < count; index++)
            arguments[index + 2] = given[index];
        status = python(count + 2, arguments);
    } else {
        tell(L"fieldgauge 无法加载旁边 runtime 文件夹中的文件。请先解压整个压缩包，或重新安装。需要 Windows 10 或 11。\r\n"
             L"fieldgauge cannot load its files from the folder \"runtime\" beside it. Unzip the whole package first, "
             L"or install it again. It needs Windows 10 or 11.\r\n");
    }
    if (status)
        hold_window();
    return status;
}
