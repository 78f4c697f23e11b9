using Rumbo.Hosting.Serving;

return await RumboHost.RunAsync(args, new Rumbo.Siting.SitingService());
