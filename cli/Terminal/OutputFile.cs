using System.Text;
using Google.Protobuf;
using Rumbo.Common;
using Rumbo.Formats.Output;

namespace Rumbo.Cli.Terminal;

/// <summary>
/// A file that <c>--output</c> or <c>--plot</c> names. Its content goes to a temporary file that then replaces it, so
/// it is written completely or not at all.
/// </summary>
internal sealed class OutputFile
{
    /// <summary>
    /// Rejects a file that cannot be written, so that this is known before any time is spent on solving.
    /// </summary>
    /// <param name="flagName">The flag that names the file, for error messages.</param>
    /// <param name="name">The file name as the user typed it.</param>
    /// <param name="allowedForms">The forms that the file may have. Its extension chooses one.</param>
    public OutputFile(string flagName, string name, params OutputFormat[] allowedForms)
    {
        FlagName = flagName;
        Name = name;
        Form = ChooseForm(allowedForms);
        FullPath = ResolvePath(name);
        CheckWritable();
    }

    public string FlagName { get; }

    public string Name { get; }

    /// <summary>The path that is written, which is the target if the name is a symbolic link.</summary>
    public string FullPath { get; }

    public OutputFormat Form { get; }

    /// <summary>Returns the full path of the file that a name refers to, following symbolic links.</summary>
    public static string ResolvePath(string name)
    {
        var file = new FileInfo(name);
        return file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
    }

    public void WriteJson(IMessage message)
    {
        byte[] json = Encoding.UTF8.GetBytes(JsonFormatter.Default.Format(message) + "\n");
        Write(stream => stream.Write(json));
    }

    public void Write(Action<Stream> writeContent)
    {
        string temporaryPath = CreateTemporaryPath();
        try
        {
            using (FileStream stream = File.Create(temporaryPath))
            {
                writeContent(stream);
                stream.Flush(flushToDisk: true);
            }

            // A file that is replaced keeps its permissions.
            if (!OperatingSystem.IsWindows() && File.Exists(FullPath))
            {
                File.SetUnixFileMode(temporaryPath, File.GetUnixFileMode(FullPath));
            }

            File.Move(temporaryPath, FullPath, overwrite: true);
        }
        finally
        {
            File.Delete(temporaryPath);
        }
    }

    /// <summary>Creates an input error that names the flag and the file, followed by a description.</summary>
    public Exception CreateError(string description) =>
        ValidationErrors.CreateException(FlagName, $"{MessageText.Quote(Name)} {description}");

    private OutputFormat ChooseForm(OutputFormat[] allowedForms)
    {
        // A name that ends in .vroom.json also ends in .json.
        foreach (OutputFormat form in allowedForms.OrderByDescending(form => form.Extension.Length))
        {
            if (Name.EndsWith(form.Extension, StringComparison.OrdinalIgnoreCase))
            {
                return form;
            }
        }

        string extensions = string.Join(" or ", allowedForms.Select(form => form.Extension));
        throw CreateError($"must end in {extensions}");
    }

    private void CheckWritable()
    {
        if (Directory.Exists(FullPath))
        {
            throw CreateError("is a folder");
        }

        try
        {
            File.Create(CreateTemporaryPath(), bufferSize: 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            string cause = exception is DirectoryNotFoundException ? "its folder does not exist" : exception.Message;
            throw CreateError($"cannot be written: {cause}");
        }
    }

    /// <summary>
    /// The temporary file is in the same folder, because a move is atomic only within one file system.
    /// </summary>
    private string CreateTemporaryPath() =>
        Path.Combine(Path.GetDirectoryName(FullPath)!, $".rumbo-{Guid.NewGuid():N}.tmp");
}
