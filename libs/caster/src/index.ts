export { Caster } from './caster';
export { CasterModule } from './caster.module';
