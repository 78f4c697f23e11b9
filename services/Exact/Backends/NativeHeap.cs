using System.Runtime.InteropServices;

namespace Rumbo.Exact.Backends;

/// <summary>glibc keeps what each thread has freed, so a few large models in turn would hold several times the memory of one.</summary>
internal static unsafe class NativeHeap
{
    public static void Trim()
    {
        if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "malloc_trim", out nint trim))
        {
            _ = ((delegate* unmanaged<nuint, int>)trim)(0);
        }
    }
}
