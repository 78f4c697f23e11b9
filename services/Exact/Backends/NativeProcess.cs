using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Rumbo.Exact.Backends;

/// <summary>
/// Limits two effects that the native solvers have on their whole process: stray output and retained memory.
/// </summary>
internal static unsafe partial class NativeProcess
{
    private const int StandardOutputDescriptor = 1;

    // This is the C runtime of Windows, which the native solvers share with their process.
    private const string WindowsRuntime = "ucrtbase.dll";
    private const int WindowsWriteOnlyFlag = 1;

    /// <summary>
    /// Returns a stream to standard output, and from then on discards everything that native code prints there. HiGHS
    /// prints whatever its options say, which would corrupt a worker's replies.
    /// </summary>
    /// <remarks>
    /// The stream writes through a copy of the file descriptor, and the original is pointed at the null device.
    /// </remarks>
    public static Stream TakeStandardOutput()
    {
        Stream? output = OperatingSystem.IsWindows() ? TryTakeOutputOnWindows() : TryTakeOutputOnUnix();
        return output ?? throw new IOException("The standard output of the back ends could not be redirected.");
    }

    /// <summary>
    /// Returns freed native memory to the system, if the C library is glibc. It keeps what each thread has freed, so a
    /// few large models in turn would otherwise hold several times the memory of one.
    /// </summary>
    public static void TrimHeap()
    {
        if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "malloc_trim", out nint address))
        {
            var mallocTrim = (delegate* unmanaged<nuint, int>)address;
            _ = mallocTrim(0);
        }
    }

    private static Stream? TryTakeOutputOnUnix()
    {
        // Here .NET itself copies the descriptor when it opens a console stream.
        Stream output = Console.OpenStandardOutput();
        using SafeFileHandle nullDevice = OpenNullDevice("/dev/null");
        int nullDescriptor = (int)nullDevice.DangerousGetHandle();
        return ReplaceDescriptor(nullDescriptor, StandardOutputDescriptor) == StandardOutputDescriptor ? output : null;
    }

    private static FileStream? TryTakeOutputOnWindows()
    {
        int outputCopy = CopyWindowsDescriptor(StandardOutputDescriptor);

        // The C runtime becomes the owner of this handle.
        SafeFileHandle nullDevice = OpenNullDevice(@"\\.\NUL");
        int nullDescriptor = OpenWindowsDescriptor(nullDevice.DangerousGetHandle(), WindowsWriteOnlyFlag);
        nullDevice.SetHandleAsInvalid();
        if (
            outputCopy < 0
            || nullDescriptor < 0
            || ReplaceWindowsDescriptor(nullDescriptor, StandardOutputDescriptor) != 0
        )
        {
            return null;
        }

        var output = new SafeFileHandle(GetWindowsHandle(outputCopy), ownsHandle: false);
        return new FileStream(output, FileAccess.Write, bufferSize: 0);
    }

    private static SafeFileHandle OpenNullDevice(string path) =>
        File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);

    [LibraryImport("libc", EntryPoint = "dup2")]
    private static partial int ReplaceDescriptor(int source, int target);

    [LibraryImport(WindowsRuntime, EntryPoint = "_dup")]
    private static partial int CopyWindowsDescriptor(int source);

    [LibraryImport(WindowsRuntime, EntryPoint = "_dup2")]
    private static partial int ReplaceWindowsDescriptor(int source, int target);

    [LibraryImport(WindowsRuntime, EntryPoint = "_open_osfhandle")]
    private static partial int OpenWindowsDescriptor(nint handle, int flags);

    [LibraryImport(WindowsRuntime, EntryPoint = "_get_osfhandle")]
    private static partial nint GetWindowsHandle(int descriptor);
}
