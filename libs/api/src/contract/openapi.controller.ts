import { Controller, Get } from '@nestjs/common';
import { CONTROLLERS } from '../controllers';
import { openApiDocument } from './openapi';

@Controller('openapi.json')
export class OpenApiController {
  private document?: object;

  @Get()
  describe(): object {
    return (this.document ??= openApiDocument(CONTROLLERS));
  }
}
