using System.CommandLine;
using Google.Protobuf;
using Grpc.Core;
using Rumbo.Cli.Families;
using Rumbo.Cli.Terminal;
using Rumbo.Common;
using Rumbo.Formats;
using Rumbo.Formats.Input;
using Rumbo.Formats.Output;
using Rumbo.Formats.Vroom;

namespace Rumbo.Cli.Commands;

/// <summary>Saves a command's response in the files that <c>--output</c> and <c>--plot</c> name.</summary>
internal sealed class ResponseSaver
{
    private static readonly Flag<string?> PlotFlag = Flag.Text(
        "--plot",
        "FILE.svg",
        "Also draw the plan, and save the picture in this file."
    );

    private readonly FamilyFormat format;
    private readonly StandardStreams streams;
    private readonly OutputFile[] files;

    /// <summary>Rejects any file that cannot be written.</summary>
    public ResponseSaver(FamilyCommands family, ParseResult arguments, StandardStreams streams)
    {
        format = family.Format;
        this.streams = streams;

        Flag outputFlag = CreateOutputFlag(family);
        files =
        [
            .. arguments
                .GetTexts(outputFlag)
                .Select(name => new OutputFile(outputFlag.Name, name, family.OutputFormats)),
            .. arguments.GetTexts(PlotFlag).Select(name => new OutputFile(PlotFlag.Name, name, OutputFormat.Svg)),
        ];
    }

    /// <summary>Whether any of the files is a map or a picture.</summary>
    public bool SavesMap => files.Any(file => file.Form == OutputFormat.GeoJson || file.Form == OutputFormat.Svg);

    public static Flag[] GetFlags(FamilyCommands family)
    {
        Flag outputFlag = CreateOutputFlag(family);
        return family.OutputFormats.Contains(OutputFormat.Svg) ? [outputFlag, PlotFlag] : [outputFlag];
    }

    /// <summary>
    /// Rejects a file that would replace a file that was read, or whose form does not suit the problem. This
    /// happens before any time is spent on solving.
    /// </summary>
    public void CheckFiles(IMessage problem, InputFiles inputFiles)
    {
        RejectOverwrites(inputFiles);
        foreach (OutputFile file in files)
        {
            if (file.Form == OutputFormat.Vroom)
            {
                BalancedAnswerBuilder.CheckProblem((BalancedProblem)problem);
            }
            else if (format.CheckOutputFormat(problem, file.Form) is { } note)
            {
                streams.Error.WriteLine(note);
            }
        }
    }

    /// <summary>Rejects a file that would replace one that has been read so far.</summary>
    /// <param name="inputFiles">Knows the files that were read.</param>
    /// <param name="allowedName">
    /// The name of the plan. Giving that same name as an output updates the plan in place.
    /// </param>
    public void RejectOverwrites(InputFiles inputFiles, string? allowedName = null)
    {
        if (files.FirstOrDefault(file => file.Name != allowedName && inputFiles.HasLoaded(file.FullPath)) is { } clash)
        {
            throw clash.CreateError("is an input of this command, and would be lost; choose another name");
        }
    }

    /// <summary>Tries to write every file, and only then throws the first failure.</summary>
    public async Task SaveAsync(
        IMessage response,
        PlanResult? result,
        Func<PlanResult, Task<VroomAnswer>> createVroomAnswer
    )
    {
        Exception? firstFailure = null;
        foreach (OutputFile file in files)
        {
            try
            {
                await SaveFileAsync(file, response, result, createVroomAnswer);
            }
            catch (InvalidInputException error)
            {
                // A plan from the user can be wrong in ways that a format cannot describe.
                firstFailure ??= file.CreateError($"was not written: {error.Message}");
            }
            catch (RpcException error)
            {
                firstFailure ??= error;
            }
            catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
            {
                firstFailure ??= new IOException(
                    $"{MessageText.Quote(file.Name)} could not be written: {exception.Message}"
                );
            }
        }

        if (firstFailure is not null)
        {
            throw firstFailure;
        }
    }

    private static Flag<string?> CreateOutputFlag(FamilyCommands family)
    {
        string extensions = string.Join(
            " or ",
            family.OutputFormats.Except([OutputFormat.Svg]).Select(form => form.Extension)
        );
        string description =
            $"Also save the answer in this file, which must end in {extensions}. You may repeat this flag.";
        return Flag.Text("--output", "FILE", description).Repeating();
    }

    private async Task SaveFileAsync(
        OutputFile file,
        IMessage response,
        PlanResult? result,
        Func<PlanResult, Task<VroomAnswer>> createVroomAnswer
    )
    {
        if (file.Form == OutputFormat.Json)
        {
            file.WriteJson(response);
        }
        else if (result is not null && file.Form == OutputFormat.Vroom)
        {
            VroomAnswer answer = await createVroomAnswer(result);
            file.Write(stream => VroomWriter.Write(answer, stream));
        }
        else if (result is not null)
        {
            file.Write(stream => format.WritePlan(result, file.Form, stream));
        }
        else
        {
            await streams.Error.WriteLineAsync($"There is no plan, so {MessageText.Quote(file.Name)} was not written.");
        }
    }
}
